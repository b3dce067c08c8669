// The price level and money have unit roots; real money, their difference, has none.
var x inflation r price money real_money trend;
varexo u v w;
model(linear);
  x = x(+1) - (r - inflation(+1)) + u;
  inflation = 0.99*inflation(+1) + 0.1*x + v;
  r = 0.7*r(-1) + 0.3*1.5*inflation;
  price = price(-1) + inflation;
  money - price = x - 2*r;
  real_money = money - price;
  trend = 1.5*trend(-1) - 0.5*trend(-2) + w;
end;
shocks; var u = 1; var v = 0.25; var w = 0.1; end;
check;
stoch_simul(irf=8);
stoch_simul(hp_filter=1600);
