#include <ompl_tamp/scenario/spatial/UrdfShapes.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/MeshFile.h>

#include <sstream>

namespace fs = std::filesystem;

namespace ompl_tamp::detail
{
    namespace
    {
        bool isThere(const fs::path &path)
        {
            std::error_code ignored;
            return fs::exists(path, ignored);
        }

        bool declaresPackage(const fs::path &folder, const std::string &package)
        {
            try
            {
                return isThere(folder / "package.xml") &&
                       Xml::load(folder / "package.xml", "package").at("name").content() == package;
            }
            catch (const FileError &)
            {
                return false;  // a broken manifest on the way up is not this robot's
            }
        }

        std::optional<fs::path> findPackage(const std::string &package, const fs::path &urdf)
        {
            for (fs::path folder = fs::absolute(urdf).lexically_normal(); folder.has_relative_path();)
            {
                folder = folder.parent_path();
                if (folder.filename() == package || declaresPackage(folder, package))
                    return folder;
                if (isThere(folder / package))
                    return folder / package;
            }
            for (const auto &[variable, below] : {std::pair{"ROS_PACKAGE_PATH", ""}, {"AMENT_PREFIX_PATH", "share"}})
            {
                const char *value = std::getenv(variable);
                std::istringstream folders(value != nullptr ? value : "");
                for (std::string folder; std::getline(folders, folder, ':');)
                    if (isThere(fs::path(folder) / below / package))
                        return fs::path(folder) / below / package;
                    else if (declaresPackage(folder, package))
                        return folder;
            }
            return std::nullopt;
        }
    }  // namespace

    Eigen::Isometry3d poseOf(const Eigen::Vector3d &xyz, const Eigen::Vector3d &rpy)
    {
        using Eigen::AngleAxisd, Eigen::Vector3d;
        return Eigen::Translation3d(xyz) *
               (AngleAxisd(rpy.z(), Vector3d::UnitZ()) * AngleAxisd(rpy.y(), Vector3d::UnitY()) *
                AngleAxisd(rpy.x(), Vector3d::UnitX()));
    }

    Solid readScaledMesh(const fs::path &file, const Eigen::Vector3d &scale)
    {
        Mesh mesh = readMesh(file);
        for (Eigen::Vector3d &vertex : mesh.vertices)
            vertex = vertex.cwiseProduct(scale);
        return Solid::mesh(std::move(mesh));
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
        return origin ? poseOf(vectorOf(*origin, "xyz", zero), vectorOf(*origin, "rpy", zero)) : poseOf(zero, zero);
    }

    fs::path UrdfShapes::resolve(const Xml &mesh) const
    {
        const std::string name = mesh.text("filename");
        const std::size_t mark = name.find("://");
        if (mark == std::string::npos)
            return mesh.file().parent_path() / name;
        const std::string scheme = name.substr(0, mark), rest = name.substr(mark + 3);
        if (scheme == "file")
            return mesh.file().parent_path() / rest;
        if (scheme != "package")
            mesh.fail("a mesh must be a path, or begin with package:// or file://, not " + quote(name));
        const std::string package = rest.substr(0, rest.find('/'));
        const auto given = options_.packages.find(package);
        const auto folder = given != options_.packages.end() ? given->second : findPackage(package, mesh.file());
        if (!folder)
            mesh.fail("cannot find the package " + quote(package) + "; give its folder under 'packages'");
        return *folder / fs::path(rest.substr(package.size())).relative_path();
    }

    std::optional<Solid> UrdfShapes::solidOf(const Xml &shape)
    {
        const std::string kind = shape.name();
        if (kind == "mesh")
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
        std::vector<double> size;
        if (kind == "box")
            size = shape.numbers("size", 3);
        else if (kind == "sphere")
            size = {shape.number("radius")};
        else if (kind == "cylinder")
            size = {shape.number("radius"), shape.number("length")};
        else
            shape.fail("unknown shape " + quote(kind) + suggest(kind, {"box", "cylinder", "sphere", "mesh"}));
        const auto [least, most] = std::minmax_element(size.begin(), size.end());
        if (*least < 0. || *most > LONGEST_LENGTH)
            shape.fail("the size of a " + kind + " must be from 0 to 1000000");
        if (*most == 0.)
            return std::nullopt;  // a placeholder
        for (double &length : size)
            length = std::max(length, 1e-6);
        return kind == "box"      ? Solid::box(Eigen::Vector3d(size.data()))
               : kind == "sphere" ? Solid::sphere(size[0])
                                  : Solid::cylinder(size[0], size[1]);
    }

    std::vector<PlacedSolid> UrdfShapes::solidsOf(const Xml &link)
    {
        std::vector<PlacedSolid> solids;
        for (const Xml &collision : link.children("collision"))
        {
            const std::vector<Xml> shapes = collision.at("geometry").children();
            if (shapes.size() != 1)
                collision.at("geometry").fail("<geometry> must hold exactly one shape");
            if (const std::optional<Solid> solid = solidOf(shapes[0]))
                solids.push_back({*solid, originOf(collision)});
        }
        return solids;
    }
}  // namespace ompl_tamp::detail
