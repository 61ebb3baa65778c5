/* A MATLAB file of version 7.3 is an HDF5 file. An array is a dataset with its axes reversed, a
 * struct or a sparse matrix is a group, and the attribute MATLAB_class tells which. The contents of
 * cells are in groups whose names start with "#". */
#include "problems/matlab_file.h"

#include "support/memory.h"

#include <hdf5.h>
#include <stdlib.h>
#include <string.h>

static const char CLASS[] = "MATLAB_class";
enum { CLASS_BYTES = 32 };

/* Only a hard link is followed, since any other may lead out of the file. */
static bool is_own(const H5L_info_t *link) {
    return link->type == H5L_TYPE_HARD;
}

static hid_t text_type(size_t size) {
    hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, size);
    return type;
}

static bool read_class(hid_t object, char class[CLASS_BYTES]) {
    hid_t attribute = H5Aopen(object, CLASS, H5P_DEFAULT), space = H5Aget_space(attribute);
    hid_t type = text_type(CLASS_BYTES);
    bool found = H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, type, class) >= 0;
    H5Tclose(type);
    H5Sclose(space);
    H5Aclose(attribute);
    return found;
}

/* ---- Listing ------------------------------------------------------------------------------- */

static bool is_numeric(const char *class) {
    const char *whole = class + (class[0] == 'u');
    return strcmp(class, "double") == 0 || strcmp(class, "single") == 0 ||
           strcmp(class, "logical") == 0 || strcmp(class, "cell") == 0 ||
           strncmp(whole, "int", strlen("int")) == 0;
}

static void read_shape(hid_t dataset, matlab_entry *entry) {
    hsize_t dims[H5S_MAX_RANK];
    hid_t space = H5Dget_space(dataset);
    int rank = H5Sget_simple_extent_dims(space, dims, NULL);
    H5Sclose(space);
    entry->rank = rank < 2 ? 0 : (size_t)rank; /* an empty array has one axis */
    for (size_t k = 0; k < entry->rank && k < MATLAB_SHOWN_RANK; k++)
        entry->dims[k] = (size_t)dims[entry->rank - 1 - k];
}

typedef struct {
    matlab_listing *listing;
    const matlab_entry *parent; /* with no name for the file itself */
} scope;

static herr_t list_member(hid_t group, const char *name, const H5L_info_t *link, void *context) {
    const scope *within = context;
    if (name[0] == '#') return 0;
    matlab_entry entry = {0};
    snprintf(entry.name, sizeof entry.name, "%s", name);
    matlab_set_parent(&entry, within->parent);
    char class[CLASS_BYTES] = "";
    hid_t object = is_own(link) ? H5Oopen(group, name, H5P_DEFAULT) : -1;
    entry.damaged = is_own(link) && object < 0;
    entry.numeric =
        read_class(object, class) && (is_numeric(class) || H5Aexists(object, "MATLAB_empty") > 0);
    entry.text = strcmp(class, "char") == 0 || strcmp(class, "cell") == 0;
    entry.is_struct = strcmp(class, "struct") == 0 && H5Iget_type(object) == H5I_GROUP;
    if (entry.numeric) read_shape(object, &entry);
    matlab_listing_add(within->listing, &entry);
    herr_t status = 0;
    bool is_parameters = !within->parent->parent[0] && strcmp(name, MATLAB_PARAMETERS) == 0;
    if (entry.is_struct && (!entry.parent[0] || is_parameters))
        status = H5Literate(object, H5_INDEX_NAME, H5_ITER_INC, NULL, list_member,
                            &(scope){within->listing, &entry});
    H5Oclose(object);
    return status;
}

bool matlab73_list(const char *path, matlab_listing *listing) {
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL); /* HDF5 would print its errors */
    hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    herr_t status = H5Literate(file, H5_INDEX_NAME, H5_ITER_INC, NULL, list_member,
                               &(scope){listing, &(matlab_entry){.name = ""}});
    return H5Fclose(file) >= 0 && status >= 0;
}

/* ---- Reducing ------------------------------------------------------------------------------ */

/* hdf5storage writes a class with no zero after it, and matio 1.5.23 then loses its last letter. */
static herr_t rewrite_class(hid_t group, const char *name, const H5L_info_t *link, void *context) {
    (void)context;
    char class[CLASS_BYTES];
    hid_t object = is_own(link) ? H5Oopen(group, name, H5P_DEFAULT) : -1;
    herr_t status = 0;
    if (read_class(object, class) && H5Adelete(object, CLASS) >= 0) {
        hid_t type = text_type(strlen(class) + 1), space = H5Screate(H5S_SCALAR);
        hid_t attribute = H5Acreate2(object, CLASS, type, space, H5P_DEFAULT, H5P_DEFAULT);
        status = H5Awrite(attribute, type, class);
        H5Aclose(attribute);
        H5Sclose(space);
        H5Tclose(type);
    }
    H5Oclose(object);
    return status;
}

static herr_t add_name(hid_t group, const char *name, const H5L_info_t *link, void *names) {
    (void)group;
    (void)link;
    if (name[0] != '#') word_list_add(names, copy_text(name));
    return 0;
}

static bool move(hid_t file, const char *from, const char *to) {
    return H5Lmove(file, from, file, to, H5P_DEFAULT, H5P_DEFAULT) >= 0;
}

/* Every variable goes into one group, the wanted ones come out again, and the group is deleted. */
bool matlab73_reduce(const char *path, const matlab_listing *listing) {
    static const char all[] = "#all#";
    hid_t file = H5Fopen(path, H5F_ACC_RDWR, H5P_DEFAULT);
    word_list names = {0};
    bool done = H5Literate(file, H5_INDEX_NAME, H5_ITER_INC, NULL, add_name, &names) >= 0 &&
                H5Gclose(H5Gcreate2(file, all, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)) >= 0;
    for (size_t k = 0; done && k < names.count; k++) {
        char *to = format_text("%s/%s", all, names.items[k]);
        done = move(file, names.items[k], to);
        free(to);
    }
    for (size_t k = 0; done && k < listing->count; k++) {
        const matlab_entry *entry = &listing->entries[k];
        char *from = format_text("%s/%s/%s", all, entry->parent, entry->name);
        char *to = format_text("v%zu", k), *dot = strchr(from, '.');
        if (dot) *dot = '/';
        done = !entry->wanted || move(file, from, to);
        free(from);
        free(to);
    }
    done = done && H5Ldelete(file, all, H5P_DEFAULT) >= 0 &&
           H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, rewrite_class, NULL) >= 0;
    word_list_free(&names);
    return H5Fclose(file) >= 0 && done;
}
