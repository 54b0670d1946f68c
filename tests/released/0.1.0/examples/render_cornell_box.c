/* Renders the Cornell box, with a mirror block and a glass ball, to a PNG or an EXR. */
#include <exitance/exitance.h>

#include <stdio.h>

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("Usage: render_cornell_box IMAGE\n", stderr);
        return 2;
    }
    exi_render_options options;
    exi_render_options_init(&options, sizeof options);
    options.quality = EXI_QUALITY_DRAFT;
    options.width = options.height = 256;

    exi_scene *scene = NULL;
    exi_render *render = NULL;
    exi_error error;
    exi_status status = exi_cornell_box_create(EXI_CORNELL_MIRROR_AND_GLASS, &scene, &error);
    if (status == EXI_OK)
        status = exi_render_scene(scene, &options, &render, &error);
    if (status == EXI_OK)
        status = exi_render_write(render, argv[1], NULL, &error);
    if (status != EXI_OK)
        fprintf(stderr, "%s\n", error.message);
    exi_render_free(render);
    exi_scene_free(scene);
    return status != EXI_OK;
}
