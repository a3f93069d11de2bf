function mpc = network
% A made-up network of nine buses. Cheap units in the west (buses 1 to 4) reach the load in
% the east (buses 5 to 9) over branches 5, 6 and 7.
mpc.version = '2';
mpc.baseMVA = 100;

%	bus_i	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [
	1	3	0	0	0	0	1	1	0	345	1	1.1	0.9;
	2	2	120	0	0	0	1	1	0	345	1	1.1	0.9;
	3	2	400	0	0	0	1	1	0	345	1	1.1	0.9;
	4	1	60	0	0	0	1	1	0	345	1	1.1	0.9;
	5	2	240	0	0	0	1	1	0	345	1	1.1	0.9;
	6	1	600	0	0	0	1	1	0	345	1	1.1	0.9;
	7	1	130	0	0	0	1	1	0	345	1	1.1	0.9;
	8	1	70	0	0	0	1	1	0	345	1	1.1	0.9;
	9	2	0	0	0	0	1	1	0	345	1	1.1	0.9;
];

%	bus	Pg	Qg	Qmax	Qmin	Vg	mBase	status	Pmax	Pmin
mpc.gen = [
	1	0	0	0	0	1	100	1	450	400;
	1	0	0	0	0	1	100	1	500	100;
	3	0	0	0	0	1	100	1	300	50;
	9	0	0	0	0	1	100	1	350	60;
	5	0	0	0	0	1	100	1	150	0;
	9	0	0	0	0	1	100	1	150	0;
	2	0	0	0	0	1	100	1	150	0;
];

%	model	startup	shutdown	n	c2	c1	c0
mpc.gencost = [
	2	0	0	3	0	8	0;
	2	0	0	3	0.02	16	0;
	2	0	0	3	0.06	22	0;
	2	0	0	3	0.07	24	0;
	2	0	0	3	0.12	58	0;
	2	0	0	3	0	180	0;
	2	0	0	3	0	140	0;
];

%	fbus	tbus	r	x	b	rateA	rateB	rateC	ratio	angle	status	angmin	angmax
mpc.branch = [
	1	2	0	0.010	0	0	0	0	0	0	1	-360	360;
	1	3	0	0.015	0	0	0	0	0	0	1	-360	360;
	3	4	0	0.010	0	0	0	0	0	0	1	-360	360;
	4	2	0	0.020	0	0	0	0	0	0	1	-360	360;
	2	5	0	0.030	0	345	0	0	0	0	1	-360	360;
	2	5	0	0.030	0	345	0	0	0	0	1	-360	360;
	4	6	0	0.060	0	300	0	0	0	0	1	-360	360;
	5	6	0	0.010	0	600	0	0	0	0	1	-360	360;
	6	7	0	0.010	0	0	0	0	0	0	1	-360	360;
	7	8	0	0.010	0	0	0	0	0	0	1	-360	360;
	8	9	0	0.010	0	0	0	0	0	0	1	-360	360;
	9	6	0	0.010	0	0	0	0	0	0	1	-360	360;
];
