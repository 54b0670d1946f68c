/* What every use of OpenEXR's C core starts from. */
#ifndef EXI_IO_IMAGE_EXR_SETUP_H
#define EXI_IO_IMAGE_EXR_SETUP_H

#include <openexr.h>

static inline void exi_exr_stay_silent(exr_const_context_t exr, exr_result_t code,
                                       const char *message)
{
    (void)exr;
    (void)code;
    (void)message;
}

/* The default handler would print each error. */
static inline exr_context_initializer_t exi_exr_setup(void)
{
    exr_context_initializer_t setup = EXR_DEFAULT_CONTEXT_INITIALIZER;
    setup.error_handler_fn = exi_exr_stay_silent;
    return setup;
}

#endif
