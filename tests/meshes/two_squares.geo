// The source of the two_squares_* files, saved by Gmsh 4.8 with the options that their names give.
Point(1) = {0, 0, 0, 1}; Point(2) = {1, 0, 0, 1}; Point(3) = {2, 0, 0, 1};
Point(4) = {2, 1, 0, 1}; Point(5) = {1, 1, 0, 1}; Point(6) = {0, 1, 0, 1};
Point(7) = {5, 5, 0, 1};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5};
Line(5) = {5, 6}; Line(6) = {6, 1}; Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
Curve Loop(2) = {7, -4, -3, -2}; Plane Surface(2) = {2};
Physical Point("unused", 20) = {7};
Physical Curve("inlet", 11) = {6};
Physical Curve("ends", 12) = {6, 3};
Physical Curve("seam", 13) = {7};
Physical Surface("copper core", 1) = {1};
Physical Surface("whole", 2) = {1, 2};
