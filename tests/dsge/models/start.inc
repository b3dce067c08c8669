initval;
  tax = 0.1; k = 4; y = k^alpha; c = 0.7*y;
end;
