/* Finding the file that a model means, when its path was written on another computer. */
#ifndef EXI_IO_SUPPORT_FIND_H
#define EXI_IO_SUPPORT_FIND_H

#include "io/support/file.h"

/* The same, but forgiving: backslashes, quotes, the wrong letter case, and another computer's
 * folders in front. If no file is found, the path is that of exi_path_beside. */
char *exi_path_find(const char *neighbour, const char *name);

#endif
