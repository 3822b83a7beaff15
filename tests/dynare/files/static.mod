// The static equation chooses one among many steady states.
var b c;
varexo e;
parameters r debt;
r = 0.04;
debt = 2;
model;
  b = (1 + r)*b(-1) + c - 1 - e;
  [dynamic] c = c(+1);
  [static] b = debt;
end;
shocks; var e = 0.01; end;
stoch_simul(order=1, irf=8, nograph, noprint, nomoments);
