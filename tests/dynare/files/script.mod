// Scalar MATLAB among Dynare's statements.
close all; clc
var y;
varexo e;
parameters rho level weight;
years = 2; quarters = 4*years, half = 0.5^(1/quarters)
label = 'it''s 100% // text;';
rho = half;
patient = quarters > 4 && ~(years == 3);
if ~patient
  level = 1;
elseif years >= 2
  more = 2 + ...
      pi;
  level = more;
else
  level = 3;
end
set_param_value('rho', rho/2)
weight = rho + 2^-years;
verbatim;
  size = mean([0.1 0.3]) * ...
      weight;
end;
disp(['The weight is ' num2str(weight)])
options_.nograph = 1;
model;
  y = level + rho*y(-1) + weight*e;
end;
shocks; var e; stderr size; end;
stoch_simul(order=1, irf=8, nograph, noprint, nomoments);
