// The price level may rest anywhere, and steady_state_model says where.
var p inflation wage;
varexo e;
parameters start rho;
start = 3;
rho = 0.5;
model;
  p = p(-1)*inflation;
  log(inflation) = rho*log(inflation(-1)) + e;
  wage = p^2;
end;
steady_state_model;
  p = start;
  inflation = 1;
  wage = p^2;
end;
shocks; var e; stderr 0.01; end;
stoch_simul(order=1, irf=8, nograph, noprint, nomoments);
