// A quarter of a steel pipe in mineral wool, in metres.
// To mesh it:  gmsh -2 insulated-pipe.geo
radius[] = {0.045, 0.05, 0.095};

Point(1) = {0, 0, 0};
For i In {0:2}
  Point(10 + i) = {radius[i], 0, 0};
  Point(20 + i) = {0, radius[i], 0};
  Circle(10 + i) = {10 + i, 1, 20 + i};
EndFor
For i In {0:1}
  Line(20 + i) = {10 + i, 11 + i};
  Line(30 + i) = {20 + i, 21 + i};
  Curve Loop(1 + i) = {20 + i, 11 + i, -(30 + i), -(10 + i)};
  Plane Surface(1 + i) = {1 + i};
EndFor

// Cells have straight edges, so the arcs need enough of them from the start.
Transfinite Curve{10:12} = 21;
Mesh.MeshSizeMax = 0.007;

Physical Surface("steel") = {1};
Physical Surface("wool") = {2};
Physical Curve("water") = {10};
Physical Curve("air") = {12};
Physical Curve("symmetry") = {20, 21, 30, 31};
