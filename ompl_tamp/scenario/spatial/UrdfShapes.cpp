#include <ompl_tamp/scenario/spatial/UrdfShapes.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/MeshFile.h>

namespace fs = std::filesystem;

namespace ompl_tamp::detail
{
    namespace
    {
        /** Drake's own capsule is the same as URDF 1.1's. */
        std::string shapeKind(const Xml &shape)
        {
            return shape.name() == "drake:capsule" ? "capsule" : shape.name();
        }
    }  // namespace

    Eigen::Isometry3d poseOf(const Eigen::Vector3d &xyz, const Eigen::Vector3d &rpy)
    {
        using Eigen::AngleAxisd, Eigen::Vector3d;
        return Eigen::Translation3d(xyz) *
               (AngleAxisd(rpy.z(), Vector3d::UnitZ()) * AngleAxisd(rpy.y(), Vector3d::UnitY()) *
                AngleAxisd(rpy.x(), Vector3d::UnitX()));
    }

    Mesh readScaledSurface(const fs::path &file, const Eigen::Vector3d &scale)
    {
        Mesh mesh = readMesh(file);
        for (Eigen::Vector3d &vertex : mesh.vertices)
            if ((vertex = vertex.cwiseProduct(scale)).cwiseAbs().maxCoeff() > LONGEST_LENGTH)
                throw FileError(file, 0, "a vertex is past the limit of 1000000 m");
        return mesh;
    }

    Solid readScaledMesh(const fs::path &file, const Eigen::Vector3d &scale)
    {
        return Solid::mesh(readScaledSurface(file, scale));
    }

    Eigen::Vector3d UrdfShapes::vectorOf(const Xml &element, const char *attribute, const Eigen::Vector3d &otherwise)
    {
        if (!element.has(attribute))
            return otherwise;
        Eigen::Vector3d vector(element.numbers(attribute, 3).data());
        if (vector.cwiseAbs().maxCoeff() > LONGEST_LENGTH)
            element.fail("'" + std::string(attribute) + "' is past the limit of 1000000");
        return vector;
    }

    Eigen::Isometry3d UrdfShapes::originOf(const Xml &element)
    {
        const Eigen::Vector3d zero = Eigen::Vector3d::Zero();
        const std::optional<Xml> origin = element.find("origin");
        if (!origin)
            return Eigen::Isometry3d::Identity();
        Eigen::Isometry3d pose = poseOf(vectorOf(*origin, "xyz", zero), vectorOf(*origin, "rpy", zero));
        if (origin->has("quat_xyzw"))
        {
            const Eigen::Vector4d xyzw(origin->numbers("quat_xyzw", 4).data());
            if (origin->has("rpy") || !(xyzw.norm() > 1e-6 && xyzw.norm() < LONGEST_LENGTH))
                origin->fail("'quat_xyzw' must be a rotation, and cannot be given together with 'rpy'");
            pose.linear() = Eigen::Quaterniond(xyzw.normalized()).toRotationMatrix();
        }
        return pose;
    }

    fs::path UrdfShapes::resolve(const Xml &mesh) const
    {
        const std::string name = mesh.text("filename");
        try
        {
            return resolveResource(name, mesh.file(), options_.packages);
        }
        catch (const Error &error)
        {
            mesh.fail(error.what());
        }
    }

    Solid UrdfShapes::meshOf(const Xml &shape)
    {
        const Eigen::Vector3d scale = vectorOf(shape, "scale", Eigen::Vector3d::Ones());
        const std::pair key(resolve(shape), std::array{scale.x(), scale.y(), scale.z()});
        try
        {
            const auto known = meshes_.find(key);
            return (known != meshes_.end() ? known : meshes_.emplace(key, readScaledMesh(key.first, scale)).first)
                ->second;
        }
        catch (const FileError &error)
        {
            shape.fail(std::string("cannot use the mesh ") + error.what());
        }
    }

    void UrdfShapes::addShape(const Xml &shape, const Eigen::Isometry3d &origin, std::vector<PlacedSolid> &solids)
    {
        const std::string kind = shapeKind(shape);
        if (kind == "mesh")
        {
            solids.push_back({meshOf(shape), origin});
            return;
        }
        std::vector<double> size = kind == "box" ? shape.numbers("size", 3) : std::vector{shape.number("radius")};
        if (kind == "cylinder" || kind == "capsule")
            size.push_back(shape.number("length"));
        const auto [least, most] = std::minmax_element(size.begin(), size.end());
        if (*least < 0. || *most > LONGEST_LENGTH)
            shape.fail("the size of a " + kind + " must be from 0 to 1000000");
        if (*most == 0.)
            return;
        for (double &length : size)
            length = std::max(length, 1e-6);
        solids.push_back({kind == "box"      ? Solid::box(Eigen::Vector3d(size.data()))
                          : kind == "sphere" ? Solid::sphere(size[0])
                                             : Solid::cylinder(size[0], size[1]),
                          origin});
        if (kind == "capsule")
            for (const double end : {-0.5, 0.5})
                solids.push_back({Solid::sphere(size[0]), origin * Eigen::Translation3d(0., 0., end * size[1])});
    }

    std::vector<PlacedSolid> UrdfShapes::solidsOf(const Xml &link)
    {
        const std::vector<std::string> kinds{"box", "cylinder", "sphere", "capsule", "mesh"};
        std::vector<PlacedSolid> solids;
        for (const Xml &collision : link.children("collision"))
        {
            std::vector<Xml> shapes, others;
            for (const Xml &geometry : collision.children("geometry"))
                for (const Xml &child : geometry.children())
                    (std::count(kinds.begin(), kinds.end(), shapeKind(child)) > 0 ? shapes : others).push_back(child);
            if (shapes.empty() && !others.empty())
                others[0].fail("unknown shape " + quote(others[0].name()) + suggest(others[0].name(), kinds));
            if (shapes.empty())
                collision.at("geometry").fail("<geometry> must hold a shape");
            if (shapes.size() > 1)
                shapes[1].warn("this <collision> has several shapes; all are used, though ROS takes only the first");
            for (const Xml &shape : shapes)
                addShape(shape, originOf(collision), solids);
        }
        return solids;
    }
}  // namespace ompl_tamp::detail
