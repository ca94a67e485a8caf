function mpc = five_bus
% The five-bus system of McCalley and others, "System Protection Schemes: Limitations, Risks, and
% Management", 2010, as it stands in 2010. The cheap plant at bus 1 will outgrow its two lines.
mpc.version = '2';
mpc.baseMVA = 100;

mpc.bus = [
% bus  type   MW  Mvar  Gs  Bs  area  Vm  Va   kV  zone  Vmax  Vmin
    1     2    0     0   0   0     1   1   0  230     1  1.10  0.90;
    2     1  500     0   0   0     1   1   0  230     1  1.10  0.90;
    3     2  400     0   0   0     1   1   0  230     1  1.10  0.90;
    4     2  350     0   0   0     1   1   0  230     1  1.10  0.90;
    5     3    0     0   0   0     1   1   0  230     1  1.10  0.90;
];

mpc.gen = [
% bus   MW  Mvar  Qmax  Qmin  Vset  MVA  on  Pmax  Pmin
    1   80     0   300  -300     1  100   1    80     0;
    3  187     0   300  -300     1  100   1   800     0;
    4  183     0   300  -300     1  100   1   800     0;
    5  800     0   300  -300     1  100   1   800     0;
];

mpc.branch = [
% from  to  r     x  b    A    B    C  tap  shift  on
     1   2  0   0.2  0   90   90   90    0      0   1;
     1   3  0  0.25  0   90   90   90    0      0   1;
     2   3  0   0.1  0  800  800  800    0      0   1;
     2   5  0   0.1  0  800  800  800    0      0   1;
     3   4  0   0.1  0  800  800  800    0      0   1;
     3   5  0   0.1  0  800  800  800    0      0   1;
     4   5  0   0.1  0  800  800  800    0      0   1;
];

mpc.gencost = [
% model  start  stop  terms  MW^2  MW  fixed
      2      0     0      3  0.09  20      0;
      2      0     0      3  0.25  20      0;
      2      0     0      3  0.20  40      0;
      2      0     0      3  0.01  40      0;
];
