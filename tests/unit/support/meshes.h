/* Meshes for tests, and what every mesh must satisfy. */
#ifndef TESTS_SUPPORT_MESHES_H
#define TESTS_SUPPORT_MESHES_H

#include "mesh/mesh.h"

/* Uniform in [0, 1). */
double mesh_test_random(uint64_t *state);

/* The box (0, 0, 0) .. (1, 2, 3) with `cells` each way. */
petrov_domain box_domain(petrov_shape shape, int cells);
petrov_mesh *level_mesh(const petrov_domain *domain, int halvings);

/* The same cells as a listed mesh: in random order, each with random corners first and of random orientation,
 * on vertices in random order that are turned about the z axis, scaled and shifted along x and y. */
petrov_mesh *scrambled_mesh(const petrov_mesh *mesh, uint64_t seed, double angle, double scale, double shift);

double cell_volume(const petrov_mesh *mesh, int32_t cell);
double mesh_volume(const petrov_mesh *mesh);

/* Positive Jacobians, faces that both their cells agree on, and boundary normals that point outward. */
void assert_mesh_consistent(const petrov_mesh *mesh);

void assert_refusal(petrov_status status, const petrov_error *error, const char *pointer, const char *words);

#endif
