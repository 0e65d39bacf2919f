// Draws with MojoShader's own OpenGL layer, on a context where everything but the program and the
// vertices is already bound.

#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <GL/glcorearb.h>
#include <mojoshader.h>
#include <stddef.h>

typedef struct {
    const unsigned char *code;
    unsigned bytes;
    const float *constants;
    unsigned registers;
} Shader;

typedef struct {
    unsigned usage, index, floats, offset;
} Attribute;

static EGLDisplay display;
static EGLContext context;
static MOJOSHADER_glContext *mojo;
static MOJOSHADER_glProgram *program;

static void *lookup(const char *name, void *unused) { return (void *)eglGetProcAddress(name); }

int shading_instructions(const unsigned char *code, unsigned bytes) {
    const MOJOSHADER_parseData *parsed =
        MOJOSHADER_parse(MOJOSHADER_PROFILE_GLSL120, NULL, code, bytes, NULL, 0, NULL, 0, NULL, NULL, NULL);
    int count = parsed->error_count ? 0 : parsed->instruction_count;
    MOJOSHADER_freeParseData(parsed);
    return count;
}

static MOJOSHADER_glShader *compile(const Shader *shader) {
    return MOJOSHADER_glCompileShader(shader->code, shader->bytes, NULL, 0, NULL, 0);
}

// Takes over the current context. Returns what went wrong, or null.
const char *shading_open(const Shader *vertex, const Shader *pixel, const Attribute *attributes,
                         unsigned attribute_count, const void *vertices, unsigned bytes, unsigned stride) {
    display = eglGetCurrentDisplay();
    context = eglGetCurrentContext();
    mojo = MOJOSHADER_glCreateContext(MOJOSHADER_PROFILE_GLSL120, lookup, NULL, NULL, NULL, NULL);
    if (!mojo) return MOJOSHADER_glGetError();
    MOJOSHADER_glMakeContextCurrent(mojo);
    MOJOSHADER_glShader *vertex_shader = compile(vertex), *pixel_shader = compile(pixel);
    if (!vertex_shader || !pixel_shader) return MOJOSHADER_glGetError();
    program = MOJOSHADER_glLinkProgram(vertex_shader, pixel_shader);
    if (!program) return MOJOSHADER_glGetError();
    MOJOSHADER_glDeleteShader(vertex_shader);
    MOJOSHADER_glDeleteShader(pixel_shader);
    MOJOSHADER_glBindProgram(program);
    MOJOSHADER_glSetVertexShaderUniformF(0, vertex->constants, vertex->registers);
    MOJOSHADER_glSetPixelShaderUniformF(0, pixel->constants, pixel->registers);

    GLuint array, buffer;
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glBufferData(GL_ARRAY_BUFFER, bytes, vertices, GL_STATIC_DRAW);
    for (const Attribute *it = attributes; it < attributes + attribute_count; it++) {
        MOJOSHADER_glSetVertexAttribute(it->usage, it->index, it->floats, MOJOSHADER_ATTRIBUTE_FLOAT, 0,
                                        stride, (void *)(size_t)it->offset);
    }

    // MojoShader leaves Direct3D's pixel centres, direction of y and range of depth to its host.
    GLfloat view[4];
    GLint front;
    glGetFloatv(GL_VIEWPORT, view);
    glViewportIndexedf(0, view[0] + 0.5f, view[1] + 0.5f, view[2], view[3]);
    glClipControl(GL_UPPER_LEFT, GL_ZERO_TO_ONE);
    glGetIntegerv(GL_FRONT_FACE, &front);
    glFrontFace(front == GL_CW ? GL_CCW : GL_CW);
    return NULL;
}

void shading_select(void) { eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context); }

void shading_draw(unsigned first_vertex, unsigned triangles) {
    MOJOSHADER_glProgramReady();
    glDrawArrays(GL_TRIANGLES, first_vertex, 3 * triangles);
}

// The next two serve whichever context is current.
void shading_finish(void) { glFinish(); }

void shading_clear(void) {
    glClearBufferfv(GL_COLOR, 0, (GLfloat[4]){0});
    glClearBufferfv(GL_DEPTH, 0, (GLfloat[1]){1});
}

void shading_close(void) {
    shading_select();
    MOJOSHADER_glBindProgram(NULL);
    MOJOSHADER_glDeleteProgram(program);
    MOJOSHADER_glDestroyContext(mojo);
}
