// A plan section of an insulated brick wall with a concrete pillar, in metres: gmsh -2 wall.geo
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 0.6, 0.24};
Rectangle(2) = {0.6, 0, 0, 0.2, 0.28};
Rectangle(3) = {0, 0.24, 0, 0.8, 0.1};
BooleanDifference(4) = { Surface{3}; Delete; }{ Surface{2}; };
BooleanFragments{ Surface{1, 2, 4}; Delete; }{}
e = 1e-4;
Physical Surface("brick", 1) = {1};
Physical Surface("concrete", 2) = {2};
Physical Surface("wool", 3) = {4};
Physical Curve("inside", 11) = Curve In BoundingBox{-e, -e, -e, 1, e, e};
Physical Curve("outside", 12) = Curve In BoundingBox{-e, 0.34 - e, -e, 1, 1, e};
Mesh.MeshSizeMax = 0.05;
