/* Prints the megabytes that the core takes to be free, given a folder that stands for "/". */
#include <stdio.h>

#include "core/base/capacity.h"

int main(int count, char **arguments) {
    return count != 2 || printf("%.0f\n", mdiv_free_bytes(arguments[1]) / (1 << 20)) < 0;
}
