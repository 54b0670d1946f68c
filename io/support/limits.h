/* What a file may ask for, beyond the scene's own limits. docs/limits.md lists them all. */
#ifndef EXI_IO_SUPPORT_LIMITS_H
#define EXI_IO_SUPPORT_LIMITS_H

enum {
    EXI_MAX_FILE_GIB = 16,
    EXI_MAX_JSON_DEPTH = 256,
    EXI_MAX_NODES = 1 << 22, /* with GPU instances written out */
    EXI_MAX_NODE_DEPTH = 1 << 16
};

#endif
