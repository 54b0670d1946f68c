/* The lamps and cameras of FBX and Collada. docs/formats.md gives the rules. */
#include "io/gltf/write/compose_nodes.h"

#ifdef EXI_HAVE_ASSIMP
#include "io/assimp/source.h"

#include <assimp/version.h>
#include <string.h>

/* glTF's cameras need clipping planes, and these formats' are in units that scene.glb has lost. */
static const double NEAR_PLANE = 0.01, FAR_PLANE = 1e4;

/* The share of a Collada spot's angle over which it fades, unless the file is Blender's. */
static const float USUAL_FADE = 0.15f;

/* Where `text` next ends in the file, or an empty span. */
static exi_span after(exi_span file, const char *text, size_t length)
{
    while (file.size >= length && memcmp(file.data, text, length) != 0)
        exi_span_take(&file, 1);
    return exi_span_take(&file, length) ? file : (exi_span){0};
}

/* Blender leaves a white lamp's colour to the FBX template. But beside a camera or an empty, the
 * template may get their grey of 0.8, which has the type ColorRGB where a lamp's has Color. */
static float find_white(const exi_assimp_source *source, exi_span file)
{
    static const char template[] = "FbxLight", color[] = "S\5\0\0\0ColorS";
    if (source->format != EXI_ASSIMP_FBX || source->exporter != EXI_EXPORTER_BLENDER)
        return 1;
    const exi_span type =
        after(after(file, template, sizeof template - 1), color, sizeof color - 1);
    return exi_span_starts(type, "\10") ? 0.8f : 1;
}

static void list(exi_assimp_source *source, json_t **table, const struct aiString *name, unsigned i)
{
    *table = *table ? *table : json_object();
    source->builder.failed |= json_object_set_new_nocheck(*table, name->data, json_integer(i)) != 0;
}

void exi_assimp_list_fixtures(exi_assimp_source *source, const struct aiScene *ids, exi_span file)
{
    bool ambient = false, area = false, plain = false;
    for (unsigned i = 0; i < ids->mNumLights; i++) {
        const enum aiLightSourceType type = ids->mLights[i]->mType;
        ambient |= type == aiLightSource_AMBIENT;
        area |= type == aiLightSource_UNDEFINED || type == aiLightSource_AREA;
        plain |= type != aiLightSource_AMBIENT;
        if (type != aiLightSource_AMBIENT)
            list(source, &source->lamps, &ids->mLights[i]->mName, i);
    }
    for (unsigned i = 0; i < ids->mNumCameras; i++)
        list(source, &source->cameras, &ids->mCameras[i]->mName, i);
    source->white = plain ? find_white(source, file) : 1;
    const char *path = source->document->path;
    if (plain && source->exporter != EXI_EXPORTER_BLENDER)
        exi_job_warn(source->job,
                     "%s: its lamps have no units, so an intensity of 1 is taken as 1 candela or "
                     "lux; --lamp-scale changes that",
                     path);
    if (area)
        exi_job_warn(source->job, "%s: an area lamp has no size here, so a wide spot stands in",
                     path);
    if (ambient)
        exi_job_warn(source->job, "%s: its ambient light is left out; a sky can stand in", path);
}

static void store(double to[3], struct aiVector3D v)
{
    memcpy(to, (double[]){v.x, v.y, v.z}, sizeof(double[3]));
}

/* Both formats give angles across the whole cone. Collada has one, and an exponent f in which
 * Blender puts its blend; Assimp makes up an outer angle that is acos(0.1^(1 / f)) wider. */
static void set_cone(const exi_assimp_source *source, const struct aiLight *from, exi_lamp *lamp)
{
    float inner = from->mAngleInnerCone, outer = from->mAngleOuterCone;
    if (source->format == EXI_ASSIMP_COLLADA && source->exporter != EXI_EXPORTER_MAX) {
        const float blend = logf(0.1f) / logf(exi_clamp(cosf(outer - inner), 1e-20f, 0.1f));
        outer = inner;
        inner *= 1 - (source->exporter == EXI_EXPORTER_BLENDER ? blend : USUAL_FADE);
    }
    lamp->outer_angle = outer > 0 ? exi_min(outer, EXI_PI_F) / 2 : EXI_PI_F / 4;
    lamp->inner_angle = inner > 0 ? exi_min(inner / 2, lamp->outer_angle) : 0;
}

static void add_lamp(exi_assimp_source *source, const struct aiLight *from, const char *name,
                     json_t *node)
{
    exi_lamp lamp;
    exi_lamp_init(&lamp, sizeof lamp);
    lamp.name = name;
    lamp.kind = from->mType == aiLightSource_DIRECTIONAL ? EXI_LAMP_SUN
                : from->mType == aiLightSource_POINT     ? EXI_LAMP_POINT
                                                         : EXI_LAMP_SPOT;
    store(lamp.direction, from->mDirection);
    const float color[3] = {from->mColorDiffuse.r, from->mColorDiffuse.g, from->mColorDiffuse.b};
    float scale = color[0] == color[1] && color[1] == color[2] ? 1 / source->white : 1;
    /* Blender gives watts, which its glTF files spread over the sphere. */
    const bool watts = source->exporter == EXI_EXPORTER_BLENDER && lamp.kind != EXI_LAMP_SUN;
    scale /= watts ? 4 * EXI_PI_F : 1;
    if (from->mType == aiLightSource_SPOT) {
        set_cone(source, from, &lamp);
    } else if (lamp.kind == EXI_LAMP_SPOT) {
        /* This cone falls off as cos^2, and so takes a sixth of what a point would give. */
        lamp.outer_angle = EXI_PI_F / 2;
        scale *= watts ? 6 : 1;
    }
    for (int c = 0; c < 3; c++)
        lamp.intensity[c] = color[c] > 0 ? exi_min(color[c] * scale, EXI_MAX_LIGHT) : 0;
    exi_compose_lamp(&source->builder, node, &lamp);
}

static void add_camera(exi_assimp_source *source, const struct aiCamera *from, const char *name,
                       json_t *node)
{
    exi_camera camera;
    exi_camera_init(&camera, sizeof camera);
    camera.name = name;
    /* An FBX camera looks along its node's X. From 5.3, Assimp halves its field of view. */
    const bool is_fbx = source->format == EXI_ASSIMP_FBX;
    if (is_fbx)
        store(camera.forward, (struct aiVector3D){1, 0, 0});
    const bool halved = is_fbx && 100 * aiGetVersionMajor() + aiGetVersionMinor() >= 503;
    const float half = from->mHorizontalFOV / (halved ? 1.0f : 2.0f);
    camera.aspect = from->mAspect > 1e-3f && from->mAspect < 1e3f ? from->mAspect : 0;
    if (half > 1e-3f && half < EXI_PI_F / 2 - 1e-3f)
        camera.fov_y = 2 * atanf(tanf(half) / (camera.aspect > 0 ? camera.aspect : 4.0f / 3));
    exi_compose_camera(&source->builder, node, &camera, NEAR_PLANE, FAR_PLANE);
}

void exi_assimp_fixtures(exi_assimp_source *source, const char *id, const char *name, json_t *node)
{
    const struct aiScene *scene = source->scene;
    const uint32_t lamp = exi_json_index(json_object_get(source->lamps, id), scene->mNumLights);
    const uint32_t camera =
        exi_json_index(json_object_get(source->cameras, id), scene->mNumCameras);
    if (node && lamp != EXI_NONE)
        add_lamp(source, scene->mLights[lamp], name, node);
    if (node && camera != EXI_NONE)
        add_camera(source, scene->mCameras[camera], name, node);
}
#endif
