#include "shim.h"

#include <stdlib.h>

void *shim_vertex_shader, *shim_pixel_shader;
float shim_floats[2][FLOAT_REGISTERS * 4];
int shim_ints[2][OTHER_REGISTERS * 4];
unsigned char shim_bools[2][OTHER_REGISTERS];

static void *compile(const char *entry, const unsigned char *tokens, unsigned length, const MOJOSHADER_swizzle *swizzles,
                     unsigned swizzle_count, const MOJOSHADER_samplerMap *samplers, unsigned sampler_count) {
    const MOJOSHADER_parseData *parsed = MOJOSHADER_parse(MOJOSHADER_PROFILE_GLSL120, entry, tokens, length, swizzles,
                                                          swizzle_count, samplers, sampler_count, NULL, NULL, NULL);
    Shader *shader = parsed->error_count ? NULL : malloc(sizeof *shader);
    if (shader)
        *shader = (Shader){parsed, 1};
    else
        MOJOSHADER_freeParseData(parsed);
    return shader;
}

static void retain(void *shader) {
    if (shader) ((Shader *)shader)->references++;
}

static void release(void *object) {
    Shader *shader = object;
    if (!shader || --shader->references) return;
    MOJOSHADER_freeParseData(shader->parsed);
    free(shader);
}

static MOJOSHADER_parseData *parse_data(void *shader) {
    return shader ? (MOJOSHADER_parseData *)((Shader *)shader)->parsed : NULL;
}

static void bind(void *vertex, void *pixel) { shim_vertex_shader = vertex, shim_pixel_shader = pixel; }
static void bound(void **vertex, void **pixel) { *vertex = shim_vertex_shader, *pixel = shim_pixel_shader; }

static void map(float **vertex_floats, int **vertex_ints, unsigned char **vertex_bools, float **pixel_floats,
                int **pixel_ints, unsigned char **pixel_bools) {
    *vertex_floats = shim_floats[0], *vertex_ints = shim_ints[0], *vertex_bools = shim_bools[0];
    *pixel_floats = shim_floats[1], *pixel_ints = shim_ints[1], *pixel_bools = shim_bools[1];
}

static void unmap(void) {}
static const char *error(void) { return "the shader was refused"; }

MOJOSHADER_effect *shim_load(const unsigned char *bytes, unsigned length) {
    const MOJOSHADER_effectShaderContext backend = {compile, retain, release, parse_data, bind, bound, map, unmap, error};
    MOJOSHADER_effect *effect = MOJOSHADER_compileEffect(bytes, length, NULL, 0, NULL, 0, &backend);
    return effect && !effect->error_count ? effect : NULL;
}

void shim_free(MOJOSHADER_effect *effect) { MOJOSHADER_deleteEffect(effect); }

/* How many shaders were given GLSL. */
unsigned shim_shader_count(const MOJOSHADER_effect *effect) {
    unsigned count = 0;
    for (int index = 0; index < effect->object_count; index++) {
        const MOJOSHADER_effectObject *object = &effect->objects[index];
        if (object->type == MOJOSHADER_SYMTYPE_VERTEXSHADER || object->type == MOJOSHADER_SYMTYPE_PIXELSHADER)
            count += !object->shader.is_preshader && object->shader.shader;
    }
    return count;
}
