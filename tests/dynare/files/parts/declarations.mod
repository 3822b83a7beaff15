var total;
@#for region in regions
var y_@{region};
varexo e_@{region};
@#endfor
parameters phi;
