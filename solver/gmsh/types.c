#include "gmsh/types.h"

#include <stddef.h>

// clang-format off
/* {type number, nodes}: the complete elements by order, then those without inner nodes. */
static const struct {
    const char *name;
    int dimension, corners;
    short types[20][2];
} SHAPES[] = {
    {"point", 0, 1, {{15, 1}}},
    {"line", 1, 2, {{1, 2}, {8, 3}, {26, 4}, {27, 5}, {28, 6}, {62, 7}, {63, 8}, {64, 9}, {65, 10}, {66, 11}}},
    {"triangle", 2, 3,
     {{2, 3}, {9, 6}, {21, 10}, {23, 15}, {25, 21}, {42, 28}, {43, 36}, {44, 45}, {45, 55}, {46, 66},
      {20, 9}, {22, 12}, {24, 15}, {52, 18}, {53, 21}, {54, 24}, {55, 27}, {56, 30}}},
    {"quadrilateral", 2, 4,
     {{3, 4}, {10, 9}, {36, 16}, {37, 25}, {38, 36}, {47, 49}, {48, 64}, {49, 81}, {50, 100}, {51, 121},
      {16, 8}, {39, 12}, {40, 16}, {41, 20}, {57, 24}, {58, 28}, {59, 32}, {60, 36}, {61, 40}}},
    {"tetrahedron", 3, 4,
     {{4, 4}, {11, 10}, {29, 20}, {30, 35}, {31, 56}, {71, 84}, {72, 120}, {73, 165}, {74, 220}, {75, 286},
      {137, 16}, {32, 22}, {33, 28}, {79, 34}, {80, 40}, {81, 46}, {82, 52}, {83, 58}}},
    {"hexahedron", 3, 8,
     {{5, 8}, {12, 27}, {92, 64}, {93, 125}, {94, 216}, {95, 343}, {96, 512}, {97, 729}, {98, 1000},
      {17, 20}, {99, 32}, {100, 44}, {101, 56}, {102, 68}, {103, 80}, {104, 92}, {105, 104}}},
    {"prism", 3, 6,
     {{6}, {13}, {90}, {91}, {106}, {107}, {108}, {109}, {110},
      {18}, {111}, {112}, {113}, {114}, {115}, {116}, {117}}},
    {"pyramid", 3, 5,
     {{7}, {14}, {118}, {119}, {120}, {121}, {122}, {123}, {124},
      {19}, {125}, {126}, {127}, {128}, {129}, {130}, {131}}},
};
// clang-format on

pv_gmsh_type pv_gmsh_type_of(int number) {
    for (size_t shape = 0; shape < sizeof SHAPES / sizeof *SHAPES; shape++)
        for (int i = 0; SHAPES[shape].types[i][0] != 0; i++)
            if (SHAPES[shape].types[i][0] == number)
                return (pv_gmsh_type){SHAPES[shape].name, SHAPES[shape].dimension, SHAPES[shape].corners,
                                      SHAPES[shape].types[i][1]};
    return (pv_gmsh_type){0};
}
