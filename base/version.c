#include <exitance/common.h>

const char *exi_version(void)
{
    return EXI_VERSION_TEXT;
}
