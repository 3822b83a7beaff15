@#define n = 9
@#for i in 1:n
var x@{i};
varexo e@{i};
@#endfor
model(linear);
  x1 = 0.5*x1(-1) + e1;
@#for i in 2:n
  x@{i} = 0.3*x@{i - 1}(-1) + e@{i};
@#endfor
end;
shocks;
@#for i in 1:n
  var e@{i}; stderr @{i/10};
  @#for j in 1:n when j > i && j < i + 4
  corr e@{j}, e@{i} = @{(-0.4)^(j - i)};
  @#endfor
@#endfor
end;
stoch_simul(order=1, irf=8, nograph, noprint, nomoments);
