// Words of Python and of SymEngine, and names that differ only in case.
VAR y Y lambda pi E I output;
VAREXO e_y e_Y;
PARAMETERS beta gamma in Beta _x;
beta = 0.9; Beta = 0.2; gamma = 2; in = 0.3; _x = 0.1;
MODEL;
  y = beta*y(-1) + e_y;
  Y = Beta*Y(-1) + e_Y;
  lambda = (1 + y)^-gamma;
  pi = in*pi(+1) + y - Y;
  E = -I^2 + _x*pi;
  I = 1 + Y;
  output = lambda*E;
END;
SHOCKS; VAR e_y; STDERR 0.1; VAR e_Y; STDERR 0.2; END;
STEADY(tolf=1e-13);
stoch_simul(order=1, irf=8, nograph, noprint, nomoments);
