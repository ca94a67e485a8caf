function mpc = wind
% Three wind plants of 100 MW at buses 2 (A), 3 (B) and 4 (C) feed bus 1 (O). The lines are those of
% McCalley and others, "System Protection Schemes: Limitations, Risks, and Management", 2010.
% The load and the unit at bus 1 stand for the rest of the grid.
mpc.version = '2';
mpc.baseMVA = 100;

mpc.bus = [
% bus  type    MW  Mvar  Gs  Bs  area  Vm  Va   kV  zone  Vmax  Vmin
    1     3  1000     0   0   0     1   1   0  230     1  1.10  0.90;
    2     2     0     0   0   0     1   1   0  230     1  1.10  0.90;
    3     2     0     0   0   0     1   1   0  230     1  1.10  0.90;
    4     2     0     0   0   0     1   1   0  230     1  1.10  0.90;
];

mpc.gen = [
% bus   MW  Mvar  Qmax  Qmin  Vset  MVA  on  Pmax  Pmin
    1  700     0   500  -500     1  100   1  1500     0;
    2  100     0    50   -50     1  100   1   100     0;
    3  100     0    50   -50     1  100   1   100     0;
    4  100     0    50   -50     1  100   1   100     0;
];

mpc.branch = [
% from  to  r      x  b    A    B    C  tap  shift  on
     1   3  0  0.231  0  120  120  120    0      0   1;
     1   2  0  0.125  0  190  190  190    0      0   1;
     2   3  0   0.15  0   75   75   75    0      0   1;
     2   4  0   0.35  0   60   60   60    0      0   1;
     3   4  0    0.2  0   60   60   60    0      0   1;
];
