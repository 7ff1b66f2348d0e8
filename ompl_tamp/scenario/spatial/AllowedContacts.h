#pragma once

#include <ompl_tamp/geometry/KinematicTree.h>

#include <filesystem>

/** The pairs of a robot's links that may touch each other. */
namespace ompl_tamp::detail
{
    /** Those that an SRDF file gives. Throws FileError. */
    std::vector<KinematicTree::Pair> readSrdf(const std::filesystem::path &file,
                                              const std::vector<KinematicTree::Link> &links,
                                              std::vector<std::string> &warnings);

    /** Without one: those that touch in at least 57 of 60 random configurations, with a warning that names `urdf`. */
    std::vector<KinematicTree::Pair> habitualContacts(const KinematicTree &tree, const std::filesystem::path &urdf,
                                                      std::vector<std::string> &warnings);
}  // namespace ompl_tamp::detail
