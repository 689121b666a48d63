// A section of a mould with a cavity, four cartridge heaters and a seal, in millimetres:
// gmsh -2 mould.geo
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 240, 100};
Disk(2) = {100, 100, 0, 70, 35};
BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };
Disk(11) = {25, 50, 0, 7};
Disk(12) = {75, 35, 0, 7};
Disk(13) = {125, 35, 0, 7};
Disk(14) = {175, 50, 0, 7};
Rectangle(15) = {205, 85, 0, 15, 15};
BooleanFragments{ Surface{3}; Delete; }{ Surface{11:15}; Delete; }
e = 1e-3;
Physical Surface("steel", 1) = {16};
Physical Surface("h1", 11) = {11};
Physical Surface("h2", 12) = {12};
Physical Surface("h3", 13) = {13};
Physical Surface("h4", 14) = {14};
Physical Surface("seal", 15) = {15};
Physical Curve("cavity", 21) = Curve In BoundingBox{29, 50, -e, 171, 101, e};
Physical Curve("cooled", 22) = Curve In BoundingBox{240 - e, -e, -e, 240 + e, 100 + e, e};
Mesh.MeshSizeMax = 9;
Mesh.ElementOrder = 2;
