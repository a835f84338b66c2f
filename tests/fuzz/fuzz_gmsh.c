/* Any bytes are refused, or give a mesh that can be refined and described. */
#include <stdlib.h>

#include "field/mesh_document.h"
#include "mesh/mesh.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    petrov_mesh *mesh, *fine;
    petrov_error error;
    if (petrov_mesh_read_gmsh(bytes, size, &mesh, &error) != PETROV_OK) {
        json_t *detail = json_string(error.detail); /* NULL unless it is UTF-8 */
        if (error.status != PETROV_INVALID || !detail)
            abort();
        json_decref(detail);
        return 0;
    }
    json_t *document = field_mesh_document(mesh);
    if (!document || pv_mesh_of_domain(&(petrov_domain){.mesh = mesh}, 1, &fine, NULL) != PETROV_OK ||
        fine->boundary_count != mesh->boundary_count << (mesh->dimension - 1))
        abort();
    json_decref(document);
    petrov_mesh_free(fine);
    petrov_mesh_free(mesh);
    return 0;
}
