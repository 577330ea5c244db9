// The command `export`.
#pragma once

#include "drivers/request.h"

// Takes the arguments after the command.
bool command_export(int count, char **arguments, failure *error);
