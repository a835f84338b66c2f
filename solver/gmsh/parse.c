/* The sections of formats 2.2 and 4.1. */
#include "gmsh/parse.h"

#include <math.h>
#include <string.h>

#include "base/error.h"
#include "gmsh/types.h"

enum { MAX_NAME_BYTES = 1000 };

#define EXPORT_ADVICE                                                                                        \
    "export the mesh from Gmsh with -format msh41 (File, Export, Mesh - Gmsh MSH, Version 4)"

/* Counts down what is left to read, unless the scanner has failed. */
static bool more(const pv_scanner *s, int64_t *left) {
    return s->status == PETROV_OK && (*left)-- > 0;
}

static int read_dimension(pv_scanner *s) {
    const int dimension = pv_scan_int(s, "a dimension");
    if (dimension >= 0 && dimension <= 3)
        return dimension;
    pv_scan_fail(s, s->at, "a dimension is 0 to 3, not %d; export the file from Gmsh again", dimension);
    return 0;
}

/* The sign only says that the group holds the entity reversed. */
static int32_t read_physical_tag(pv_scanner *s) {
    const int32_t tag = pv_scan_int(s, "a physical tag");
    return tag < 0 && tag > INT32_MIN ? -tag : tag;
}

static void skip_ints(pv_scanner *s, int64_t count, const char *what) {
    for (int64_t left = count; more(s, &left);)
        pv_scan_int(s, what);
}

static void skip_doubles(pv_scanner *s, int count, const char *what) {
    for (int64_t left = count; more(s, &left);)
        pv_scan_double(s, what);
}

static void read_format(pv_scanner *s, pv_gmsh_file *file) {
    pv_scan_begin_record(s);
    const double version = pv_scan_double(s, "the format's version");
    const bool binary = pv_scan_int(s, "0 for text or 1 for binary") != 0;
    const int data_size = pv_scan_int(s, "the data size");
    file->has_entities = version == 4.1;
    if (!file->has_entities && !(version >= 2 && version <= 2.2))
        pv_scan_fail(s, s->record, "the file has format %.1f, but only 2.2 and 4.1 are read; " EXPORT_ADVICE,
                     version);
    pv_scan_end_record(s, "the format");
    if (!binary)
        return;
    if (data_size != 8 && !(data_size == 4 && file->has_entities))
        pv_scan_fail(s, s->record, "a data size of %d is not read; " EXPORT_ADVICE, data_size);
    s->size_width = file->has_entities ? data_size : 4;
    s->binary = true;
    s->swapped = false;
    const int32_t one = pv_scan_int(s, "the byte order");
    s->swapped = one == 1 << 24;
    if (one != 1 && !s->swapped)
        pv_scan_fail(s, s->record, "the file says that it is binary, but is not; " EXPORT_ADVICE);
    s->binary_file = true;
}

static void read_names(pv_scanner *s, pv_gmsh_file *file) {
    for (int64_t left = pv_scan_size(s, "the count of names"); more(s, &left);) {
        pv_scan_begin_record(s);
        const int dimension = read_dimension(s);
        const int32_t group = read_physical_tag(s);
        pv_bytes name = pv_scan_line(s);
        if (name.size >= 2 && name.bytes[0] == '"' && name.bytes[name.size - 1] == '"')
            name = (pv_bytes){name.bytes + 1, name.size - 2};
        if (name.size > MAX_NAME_BYTES)
            pv_scan_fail(s, s->record, "a physical name has at most %d bytes", MAX_NAME_BYTES);
        pv_scan_allocated(s, PV_PUSH(file->names[dimension], (pv_gmsh_name){group, name}));
    }
}

static void add_node(pv_scanner *s, pv_gmsh_file *file) {
    const int64_t tag = pv_scan_size(s, "a node's tag");
    pv_scan_allocated(s, PV_PUSH(file->nodes, (pv_gmsh_node){.tag = tag}));
}

static void read_coordinates(pv_scanner *s, pv_gmsh_node *node) {
    for (int axis = 0; axis < 3; axis++)
        if (!isfinite(node->x[axis] = pv_scan_double(s, "a coordinate")))
            pv_scan_fail(s, s->record,
                         "node %lld has a coordinate that is not finite; mesh the geometry again",
                         (long long)node->tag);
}

static void refuse_type(pv_scanner *s, int number, pv_gmsh_type type, int64_t tag) {
    if (!type.name)
        pv_scan_fail(
            s, s->record,
            "element %lld has the unknown type %d; mesh with triangles, quadrilaterals, tetrahedra or "
            "hexahedra",
            (long long)tag, number);
    else
        pv_scan_fail(
            s, s->record,
            "element %lld is a %s, which is not supported; export tetrahedra alone (remove Recombine from "
            "Extrude and from surfaces) or hexahedra alone (recombine the surface before extruding it)",
            (long long)tag, type.name);
}

/* Reads an element's nodes, and keeps its corners. */
static void read_element(pv_scanner *s, pv_gmsh_file *file, int type_number, int64_t tag, int32_t owner) {
    const pv_gmsh_type type = pv_gmsh_type_of(type_number);
    if (type.nodes == 0)
        refuse_type(s, type_number, type, tag);
    pv_gmsh_elements *list = &file->elements[type.dimension];
    bool kept = list->first_corner.count > 0 || PV_PUSH(list->first_corner, 0);
    for (int64_t left = type.nodes; more(s, &left);) {
        const int64_t node = pv_scan_size(s, "an element's node");
        kept = kept && (left < type.nodes - type.corners || PV_PUSH(list->corners, node));
    }
    pv_scan_allocated(s, kept && PV_PUSH(list->first_corner, (int64_t)list->corners.count) &&
                             PV_PUSH(list->tags, tag) && PV_PUSH(list->owners, owner));
    list->higher_order |= type.nodes > type.corners;
    pv_scan_end_record(s, "its type of element");
}

/* ---- Format 2.2 ---- */

/* A section's count is text even in a binary file. */
static int64_t read_count_line(pv_scanner *s, const char *what) {
    pv_scan_begin_record(s);
    const int64_t count = pv_scan_size(s, what);
    pv_scan_end_record(s, what);
    s->binary = s->binary_file;
    return count;
}

static void read_nodes_2(pv_scanner *s, pv_gmsh_file *file) {
    const bool parametric = strcmp(s->section, "ParametricNodes") == 0;
    for (int64_t left = read_count_line(s, "the count of nodes"); more(s, &left);) {
        pv_scan_begin_record(s);
        add_node(s, file);
        if (s->status == PETROV_OK)
            read_coordinates(s, &file->nodes.items[file->nodes.count - 1]);
        if (parametric) {
            const int dimension = read_dimension(s);
            pv_scan_int(s, "an entity's tag");
            skip_doubles(s, dimension % 3, "a parametric coordinate");
        }
        pv_scan_end_record(s, "a node");
    }
}

static void read_elements_2(pv_scanner *s, pv_gmsh_file *file) {
    int32_t type = 0, tag_count = 0, left_in_run = 0;
    for (int64_t left = read_count_line(s, "the count of elements"); more(s, &left);) {
        pv_scan_begin_record(s);
        while (s->binary && left_in_run <= 0 && s->status == PETROV_OK) {
            type = pv_scan_int(s, "an element's type");
            left_in_run = pv_scan_int(s, "a count of elements");
            tag_count = pv_scan_int(s, "a count of tags");
        }
        left_in_run -= left_in_run > 0;
        const int64_t tag = pv_scan_size(s, "an element's tag");
        if (!s->binary) {
            type = pv_scan_int(s, "an element's type");
            tag_count = pv_scan_int(s, "a count of tags");
        }
        const int32_t group = tag_count > 0 ? read_physical_tag(s) : 0;
        skip_ints(s, (int64_t)tag_count - 1, "one of an element's tags");
        read_element(s, file, type, tag, group);
    }
}

/* ---- Format 4.1 ---- */

static void read_entity(pv_scanner *s, pv_gmsh_file *file, int dimension, bool partitioned) {
    const int32_t entity = pv_scan_int(s, "an entity's tag");
    bool between_partitions = false; /* such an entity repeats the groups of the one that it cuts */
    if (partitioned) {
        between_partitions = pv_scan_int(s, "a dimension") != dimension;
        pv_scan_int(s, "an entity's tag");
        skip_ints(s, pv_scan_size(s, "a count of partitions"), "a partition");
    }
    skip_doubles(s, dimension == 0 ? 3 : 6, "an entity's bound");
    for (int64_t left = pv_scan_size(s, "a count of physical tags"); more(s, &left);) {
        const pv_gmsh_membership membership = {entity, read_physical_tag(s)};
        pv_scan_allocated(s, between_partitions || PV_PUSH(file->memberships[dimension], membership));
    }
    if (dimension > 0)
        skip_ints(s, pv_scan_size(s, "a count of bounding entities"), "a bounding entity");
}

static void read_entities(pv_scanner *s, pv_gmsh_file *file) {
    const bool partitioned = strcmp(s->section, "PartitionedEntities") == 0;
    s->binary = s->binary_file;
    if (partitioned) {
        pv_scan_size(s, "the count of partitions");
        for (int64_t left = pv_scan_size(s, "the count of ghost entities"); more(s, &left);)
            skip_ints(s, 2, "a ghost entity");
    }
    int64_t counts[4];
    for (int dimension = 0; dimension <= 3; dimension++)
        counts[dimension] = pv_scan_size(s, "a count of entities");
    for (int dimension = 0; dimension <= 3; dimension++)
        for (int64_t left = counts[dimension]; more(s, &left);)
            read_entity(s, file, dimension, partitioned);
}

/* Calls `read_block`, which returns how many items it read, for each block of $Nodes or $Elements. */
static void read_blocks(pv_scanner *s, pv_gmsh_file *file,
                        int64_t (*read_block)(pv_scanner *, pv_gmsh_file *)) {
    s->binary = s->binary_file;
    pv_scan_begin_record(s);
    const char *header = s->record;
    const int64_t blocks = pv_scan_size(s, "the count of blocks"),
                  announced = pv_scan_size(s, "the total count");
    pv_scan_size(s, "the lowest tag");
    pv_scan_size(s, "the highest tag");
    uint64_t found = 0;
    for (int64_t left = blocks; more(s, &left);)
        found += (uint64_t)read_block(s, file);
    if (found < (uint64_t)announced)
        pv_scan_fail(s, header,
                     "$%s announces %lld items, but its blocks hold %lld; export the file from Gmsh again",
                     s->section, (long long)announced, (long long)found);
}

static int64_t read_node_block(pv_scanner *s, pv_gmsh_file *file) {
    const int dimension = read_dimension(s);
    pv_scan_int(s, "an entity's tag");
    const bool parametric = pv_scan_int(s, "0 or 1 for parametric nodes") != 0;
    const int64_t count = pv_scan_size(s, "a count of nodes");
    size_t next = file->nodes.count;
    for (int64_t left = count; more(s, &left);)
        add_node(s, file);
    for (int64_t left = count; more(s, &left);) {
        pv_scan_begin_record(s);
        read_coordinates(s, &file->nodes.items[next++]);
        skip_doubles(s, parametric ? dimension : 0, "a parametric coordinate");
        pv_scan_end_record(s, "a node");
    }
    return count;
}

static int64_t read_element_block(pv_scanner *s, pv_gmsh_file *file) {
    read_dimension(s);
    const int32_t entity = pv_scan_int(s, "an entity's tag"), type = pv_scan_int(s, "an element's type");
    const int64_t count = pv_scan_size(s, "a count of elements");
    for (int64_t left = count; more(s, &left);) {
        pv_scan_begin_record(s);
        read_element(s, file, type, pv_scan_size(s, "an element's tag"), entity);
    }
    return count;
}

static void read_nodes_4(pv_scanner *s, pv_gmsh_file *file) {
    read_blocks(s, file, read_node_block);
}

static void read_elements_4(pv_scanner *s, pv_gmsh_file *file) {
    read_blocks(s, file, read_element_block);
}

/* ---- The file ---- */

typedef void (*section_reader)(pv_scanner *s, pv_gmsh_file *file);

/* NULL for a section that is skipped. */
static section_reader reader_of(const char *section, bool has_entities) {
    static const struct {
        const char *name;
        section_reader read[2]; /* in formats 2.2 and 4.1 */
    } SECTIONS[] = {
        {"MeshFormat", {read_format, read_format}},
        {"PhysicalNames", {read_names, read_names}},
        {"Entities", {NULL, read_entities}},
        {"PartitionedEntities", {NULL, read_entities}},
        {"Nodes", {read_nodes_2, read_nodes_4}},
        {"ParametricNodes", {read_nodes_2, NULL}},
        {"Elements", {read_elements_2, read_elements_4}},
    };
    for (size_t i = 0; i < sizeof SECTIONS / sizeof *SECTIONS; i++)
        if (strcmp(section, SECTIONS[i].name) == 0)
            return SECTIONS[i].read[has_entities];
    return NULL;
}

static const char *guess_contents(pv_bytes text) {
    static const struct {
        const char *mark, *guess;
        bool at_start;
    } MARKS[] = {
        {"\x1f\x8b", "it is compressed, so unpack it first", true},
        {"PK\3\4", "it is a zip archive, so unpack it first", true},
        {"form-data", "it was sent as a form; send the file alone, as with curl --data-binary @FILE", false},
        {"$MeshFormat", "its line ends are lost; with curl, send it by --data-binary @FILE, not by -d",
         false},
        {"$NOD", "it has format 1; " EXPORT_ADVICE, true},
        {") = {", "it looks like a geometry (.geo); mesh it first, with gmsh -2 or gmsh -3", false},
    };
    for (size_t i = 0; text.size > 0 && i < sizeof MARKS / sizeof *MARKS; i++) {
        const char *found = memmem(text.bytes, text.size, MARKS[i].mark, strlen(MARKS[i].mark));
        if (found && (found == text.bytes || !MARKS[i].at_start))
            return MARKS[i].guess;
    }
    return text.size == 0 ? "it is empty" : EXPORT_ADVICE;
}

/* Moves into $MeshFormat, past any comments. */
static bool find_format(pv_scanner *s) {
    while (pv_scan_next_section(s) && !reader_of(s->section, false))
        pv_scan_skip_section(s);
    return s->status == PETROV_OK && strcmp(s->section, "MeshFormat") == 0;
}

static petrov_status read_sections(pv_scanner *s, pv_bytes text, pv_gmsh_file *file) {
    if (!find_format(s))
        return PV_FAIL(s->error, PETROV_INVALID, PV_GMSH_POINTER,
                       "line 1: this is not a Gmsh mesh, which starts with the line $MeshFormat: %s",
                       guess_contents(text));
    bool has_elements = false;
    do {
        const section_reader read = reader_of(s->section, file->has_entities);
        has_elements |= strcmp(s->section, "Elements") == 0;
        if (read)
            read(s, file);
        (read ? pv_scan_end_section : pv_scan_skip_section)(s);
    } while (pv_scan_next_section(s));
    if (!has_elements)
        pv_scan_fail(
            s, s->end - 1,
            "the file ends without $Elements, so it is truncated or was saved before meshing; mesh the "
            "geometry (gmsh -2 or gmsh -3) and export it again");
    return s->status;
}

petrov_status pv_gmsh_parse(pv_bytes text, pv_gmsh_file *file, petrov_error *error) {
    pv_scanner s = {.start = text.bytes, .at = text.bytes, .end = text.bytes + text.size, .error = error};
    if (!(s.c_locale = newlocale(LC_ALL_MASK, "C", NULL)))
        return pv_no_memory(error);
    const petrov_status status = read_sections(&s, text, file);
    freelocale(s.c_locale);
    return status;
}

void pv_gmsh_free(pv_gmsh_file *file) {
    free(file->nodes.items);
    for (int dimension = 0; dimension <= 3; dimension++) {
        free(file->elements[dimension].tags.items);
        free(file->elements[dimension].owners.items);
        free(file->elements[dimension].first_corner.items);
        free(file->elements[dimension].corners.items);
        free(file->memberships[dimension].items);
        free(file->names[dimension].items);
    }
}
