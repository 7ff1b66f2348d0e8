#pragma once

#include <ompl_tamp/geometry/Mesh.h>

#include <functional>
#include <memory>
#include <optional>
#include <string>

namespace ompl_tamp::detail
{
    struct SolidWorld;

    /** What the report needs to draw a scenario in 3D, with z up. It also draws the bodies at the robot's start and,
        if that is a whole state, at its goal. */
    struct SceneDrawing
    {
        using State = std::vector<double>;

        struct Piece
        {
            std::string name;
            Mesh mesh;
            std::optional<std::size_t> object{};  ///< its number, if it is not part of the robot but can be moved
        };

        std::vector<Piece> fixed;    ///< in the world's frame
        std::vector<Piece> bodies;   ///< each in its own frame
        std::vector<Piece> regions;  ///< boxes, in the world's frame

        /** The pose of each body at a state of a result. */
        std::function<std::vector<Eigen::Isometry3d>(const State &)> place;

        /** The state a part of the way between two. Without it each body moves straight and turns evenly, which is
            right for a free rigid body. */
        std::function<State(const State &, const State &, double)> between;

        std::vector<std::size_t> traced{0};  ///< the bodies whose origins draw the path

        /** If given, it draws the same robot among other solids, such as those of a scene that has been edited. */
        std::function<std::shared_ptr<SceneDrawing>(const SolidWorld &)> redraw;
    };
}  // namespace ompl_tamp::detail
