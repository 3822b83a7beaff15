var y;
varexo e u;
parameters rho;
rho = 0.5;
model(linear);
  y = rho*y(-1) + e + u;
end;
shocks; var u; stderr 3; end;
shocks(overwrite); var e; stderr 1; end;
stoch_simul(order=1, irf=8, nograph, noprint, nomoments);
first_run = {M_, oo_};

rho = 0.9;
shocks; var e; stderr 0; var u; stderr 2; end;
stoch_simul(order=1, irf=8, nograph, noprint, nomoments);
