// --+ options: nostrict -Dscale=50 +--
@#ifndef size
  @#define size = 3
@#endif
@#define compass = ["north", "south", "east", "west"]
@#define regions = compass[1:size]
@#define weight(n) = 1/(n + 1)^2
@# define pairs = [(i, j) for (i, j) in regions*regions when i != j]
@#define open = size > 2 && !("moon" in regions)
var total
@#for r in regions
  y_@{r}
@#endfor
;
varexo
@#for r in regions - ["south"]
  e_@{r}
@#endfor
;
parameters spill;
@#ifdef closed
spill = 0;
@#elseif open
spill = @{0.3/length(pairs)};
@#else
spill = @{mod(7, 4)/100};
@#endif
model;
@#for n in 1:length(regions)
  @#define r = regions[n]
  [name='region @{r}']
  y_@{r} = @{n} + @{weight(n)}*y_@{r}(-@{n})
  @#for (i, j) in pairs when i == r
    + spill*y_@{j}(+1)
  @#endfor
  @#if r != "south"
    + e_@{r}
  @#endif
  ;
@#endfor
  total = 0
@#for r in regions
  + y_@{r}
@#endfor
  ;
end;
shocks;
@#for r in regions - \\
    ["south"]
  var e_@{r}; stderr @{length(r)}/@{scale};
@#endfor
end;
stoch_simul(order=1, irf=6);
