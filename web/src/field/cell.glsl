// Shared by both shaders: tables in textures, and a cell's map from its reference cell (FieldMesh.maps).

uniform highp sampler2D maps;

vec3 entry(highp sampler2D table, int index) {
    return texelFetch(table, ivec2(index & (TABLE_WIDTH - 1), index / TABLE_WIDTH), 0).xyz;
}

// The image of the reference point r, from the cell's first corner, and the map's derivatives there.
vec3 offsetOf(int cell, vec3 r, out mat3 jacobian) {
    int first = cell << DIMENSION;
    vec3 x = entry(maps, first + 1), y = entry(maps, first + 2), xy = entry(maps, first + 3);
#if DIMENSION == 3
    vec3 z = entry(maps, first + 4), xz = entry(maps, first + 5), yz = entry(maps, first + 6);
    vec3 xyz = entry(maps, first + 7);
    x += r.z * xz;
    y += r.z * yz;
    xy += r.z * xyz;
    jacobian = mat3(x + r.y * xy, y + r.x * xy, z + r.x * xz + r.y * (yz + r.x * xyz));
#else
    vec3 z = vec3(0.0, 0.0, 1.0);
    jacobian = mat3(x + r.y * xy, y + r.x * xy, z);
#endif
    return r.x * x + r.y * (y + r.x * xy) + r.z * z;
}
