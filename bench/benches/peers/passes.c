/* What a program does with a MojoShader effect for each object that it draws. */

#include <string.h>

#include "shim.h"

static MOJOSHADER_effectStateChanges changes;

const MOJOSHADER_effectParam *passes_parameter(const MOJOSHADER_effect *effect, const char *name) {
    for (int index = 0; index < effect->param_count; index++)
        if (strcmp(effect->params[index].value.name, name) == 0) return &effect->params[index];
    return NULL;
}

void passes_set(const MOJOSHADER_effectParam *parameter, const void *value, unsigned bytes) {
    MOJOSHADER_effectSetRawValueHandle(parameter, value, 0, bytes);
}

void passes_open(MOJOSHADER_effect *effect) {
    unsigned passes;
    MOJOSHADER_effectBegin(effect, &passes, 0, &changes);
    MOJOSHADER_effectBeginPass(effect, 0);
}

void passes_close(MOJOSHADER_effect *effect) {
    MOJOSHADER_effectEndPass(effect);
    MOJOSHADER_effectEnd(effect);
}

void passes_apply(MOJOSHADER_effect *effect, const MOJOSHADER_effectParam *parameter, const float *matrix) {
    passes_set(parameter, matrix, sizeof(float[16]));
    passes_open(effect);
    passes_close(effect);
}

void passes_commit(MOJOSHADER_effect *effect, const MOJOSHADER_effectParam *parameter, const float *matrix) {
    passes_set(parameter, matrix, sizeof(float[16]));
    MOJOSHADER_effectCommitChanges(effect);
}

/* Four registers of the vertex shader. */
void passes_read(unsigned first, float *matrix) {
    memcpy(matrix, (const float *)shim_floats + 4 * first, sizeof(float[16]));
}
