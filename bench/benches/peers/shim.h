/* A MojoShader backend that writes GLSL and receives constants, with no driver behind it. */

#define MOJOSHADER_EFFECT_SUPPORT
#include <mojoshader.h>

/* What the effect's shader objects point to. */
typedef struct {
    const MOJOSHADER_parseData *parsed;
    int references;
} Shader;

/* Parses an effect and writes the GLSL of all its shaders. Null if it is refused. */
MOJOSHADER_effect *shim_load(const unsigned char *bytes, unsigned length);
void shim_free(MOJOSHADER_effect *effect);

/* The shaders of the current pass. */
extern void *shim_vertex_shader, *shim_pixel_shader;

/* The registers of the vertex stage, then of the pixel stage. */
enum { FLOAT_REGISTERS = 8192, OTHER_REGISTERS = 2047 };
extern float shim_floats[2][FLOAT_REGISTERS * 4];
extern int shim_ints[2][OTHER_REGISTERS * 4];
extern unsigned char shim_bools[2][OTHER_REGISTERS];
