// A quarter bend of a thick pipe, in millimetres: gmsh -3 elbow.geo
SetFactory("OpenCASCADE");
Torus(1) = {0, 0, 0, 60, 30, Pi/2};
Torus(2) = {0, 0, 0, 60, 16, Pi/2};
BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };
e = 1e-3;
inlet() = Surface In BoundingBox{-e, -e, -31, 91, e, 31};
outlet() = Surface In BoundingBox{-e, -e, -31, e, 91, 31};
bore() = Surface In BoundingBox{-20, -20, -17, 90, 90, 17};
jacket() = Abs(Boundary{ Volume{3}; });
jacket() -= {inlet(), outlet(), bore()};
Physical Volume("steel", 1) = {3};
Physical Surface("flanges", 11) = {inlet(), outlet()};
Physical Surface("bore", 12) = bore();
Physical Surface("jacket", 13) = jacket();
Mesh.MeshSizeMin = 15;
Mesh.MeshSizeMax = 15;
Mesh.ElementOrder = 2;
