// Where dembench's own files are. All is found from the place of the running program, so a build
// folder or an installation can be moved. The caller frees what these return.
#pragma once

#include "support/error.h"
#include "support/string_list.h"

// The path of this program.
char *own_path(void);

// $DEMBENCH_TREE, or else the folder of the builds that came with this program.
char *own_tree_folder(void);

// The names of the campaigns, and of the scenes, that came with it.
string_list shipped_campaigns(void);
string_list shipped_scenes(void);

// The file of a built-in scene that older drivers may lack, or NULL for any other name.
char *later_scene_path(const char *name);

// The names in a folder, sorted; none if it cannot be read.
string_list folder_entries(const char *folder);

// The file that a user means: the path as given, or that with .yaml, or a shipped campaign.
char *campaign_locate(const char *name, failure *error);
