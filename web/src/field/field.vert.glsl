in vec4 reference;
in float cell;

uniform vec4 clip;

flat out int vCell;
out vec4 vReference;
out vec3 vOffset, vEye;
out float vClipped;

void main() {
    vCell = int(cell);
    vReference = reference;
#ifdef WARPED
    mat3 jacobian;
    vOffset = offsetOf(vCell, reference.xyz, jacobian);
#endif
    vClipped = dot(clip, vec4(position, 1.0));
    vec4 eye = modelViewMatrix * vec4(position, 1.0);
    vEye = eye.xyz;
    gl_Position = projectionMatrix * eye;
}
