// Evaluates the cell's polynomial at every pixel, so the picture is exact at any zoom.

uniform highp sampler2D values; // [cell][STRIDE] on the scale of the colours, in the order of lattice() in shapes.ts
uniform sampler2D colours;
uniform bool isVector, showMesh;
uniform float pixelRatio;

flat in int vCell;
in vec4 vReference;
in vec3 vOffset, vEye;
in float vClipped;

// A triangle interpolates reference points linearly, which is only a first guess in a cell that is not affine.
vec3 referencePoint() {
    vec3 r = vReference.xyz;
#ifdef WARPED
    for (int pass = 0; pass < 3; pass++) {
        mat3 jacobian;
        vec3 miss = offsetOf(vCell, r, jacobian) - vOffset;
        r = clamp(r - inverse(jacobian) * miss, -0.25, 1.25);
    }
#endif
    return r;
}

// lagrange() in shapes.ts says how Silvester's polynomials make the basis.
vec3 evaluate(vec3 r, bool simplex) {
    vec3 rest = simplex ? vec3(1.0 - r.x - r.y - r.z) : 1.0 - r;
    vec3 rising[DEGREE + 1], falling[DEGREE + 1];
    rising[0] = falling[0] = vec3(1.0);
    for (int m = 1; m <= DEGREE; m++) {
        rising[m] = rising[m - 1] * (float(DEGREE) * r - float(m - 1)) / float(m);
        falling[m] = falling[m - 1] * (float(DEGREE) * rest - float(m - 1)) / float(m);
    }
    if (!simplex)
        for (int m = 0; m <= DEGREE; m++) rising[m] *= falling[DEGREE - m];

    vec3 sum = vec3(0.0);
    int node = vCell * STRIDE;
    for (int k = 0; k <= (DIMENSION == 3 ? DEGREE : 0); k++)
        for (int j = 0; j <= (simplex ? DEGREE - k : DEGREE); j++)
            for (int i = 0; i <= (simplex ? DEGREE - k - j : DEGREE); i++) {
                float weight = rising[i].x * rising[j].y * rising[k].z;
                if (simplex) weight *= falling[DEGREE - i - j - k].x;
                sum += weight * entry(values, node++);
            }
    return sum;
}

// The ink of the mesh's lines at this pixel. They fade where cells are only a few pixels wide.
float meshInk(vec3 r, bool simplex) {
    vec4 near = vec4(r, simplex ? 1.0 - r.x - r.y - r.z : 0.0);
    vec4 perPixel = pixelRatio * sqrt(dFdx(near) * dFdx(near) + dFdy(near) * dFdy(near));
    if (!simplex) near = min(near, 1.0 - near);
    float pixels = 1e9, finest = 0.0;
    for (int side = 0; side < 4; side++) finest = max(finest, perPixel[side]);
    // A side in whose plane the triangle lies draws no line.
    for (int side = 0; side < 4; side++)
        if (perPixel[side] > 1e-3 * finest) pixels = min(pixels, near[side] / perPixel[side]);
    return (1.0 - smoothstep(0.2, 1.0, pixels)) * (1.0 - smoothstep(0.1, 0.4, finest));
}

void main() {
    bool simplex = vReference.w > 0.5;
    float ink = showMesh ? meshInk(vReference.xyz, simplex) : 0.0;
#if DIMENSION == 3
    float light = 0.8 + 0.2 * abs(dot(normalize(cross(dFdx(vEye), dFdy(vEye))), vec3(-0.2, 0.5, 0.843)));
    // Half a pixel of overlap with the cut leaves no crack between the two.
    if (vClipped > 0.5 * fwidth(vClipped)) {
        discard;
        return; // some renderers would go on computing
    }
#else
    float light = 1.0;
#endif
    vec3 sum = evaluate(referencePoint(), simplex);
    float share = isVector ? length(sum) : sum.x;
    vec3 colour = isnan(share) ? vec3(0.5) : textureLod(colours, vec2(share, 0.5), 0.0).rgb;
    float lineGrey = dot(colour, vec3(0.21, 0.72, 0.07)) > 0.45 ? 0.0 : 0.8; // dark on light colours
    gl_FragColor = vec4(light * mix(colour, vec3(lineGrey), 0.3 * ink), 1.0);
}
