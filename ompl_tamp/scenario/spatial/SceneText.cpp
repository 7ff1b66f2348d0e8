#include <ompl_tamp/scenario/spatial/SceneText.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/core/detail/Text.h>

#include <utility>

namespace ompl_tamp::detail
{
    namespace
    {
        class SceneTextReader
        {
        public:
            SceneTextReader(const std::filesystem::path &file, std::vector<std::string> &warnings)
              : file_(file), text_(readText(file)), warnings_(warnings)
            {
            }

            std::vector<CollisionObject> read()
            {
                restOfLine();  // the scene's name
                std::vector<CollisionObject> objects;
                for (std::string marker = word(); marker != "."; marker = word())
                {
                    if (marker != "*")
                        fail("an object must begin with '*', and the scene must end with '.', not " + quote(marker));
                    objects.push_back(readObject());
                }
                if (!trim(std::string_view(text_).substr(at_)).empty())
                    fail("there is more after the '.' that ends the scene: " + quote(word()));
                return objects;
            }

        private:
            int line() const
            {
                return 1 + static_cast<int>(std::count(text_.begin(), text_.begin() + at_, '\n'));
            }

            [[noreturn]] void fail(const std::string &cause) const
            {
                throw FileError(file_, line(), cause);
            }

            std::string upTo(const char *ends)
            {
                const std::size_t begin = std::exchange(at_, std::min(text_.find_first_of(ends, at_), text_.size()));
                return text_.substr(begin, at_ - begin);
            }

            std::string restOfLine()
            {
                return std::string(trim(upTo("\n")));
            }

            std::string word()
            {
                const std::size_t begin = text_.find_first_not_of(" \t\n", at_);
                if (begin == std::string::npos)
                    fail("the file ends before the '.' that ends a scene");
                at_ = begin;
                return upTo(" \t\n");
            }

            double number()
            {
                const std::string spelt = word();
                const std::optional<double> value = parseNumber(spelt);
                if (!value || std::abs(*value) > LONGEST_LENGTH)
                    fail("there must be a number of at most 1000000 here, not " + quote(spelt));
                return *value;
            }

            double length()
            {
                const double value = number();
                if (value <= 0.)
                    fail("a size must be positive");
                return value;
            }

            std::uint32_t count(double below = UNLIMITED)
            {
                const double value = number();
                if (value < 0. || value >= below || value != std::floor(value))
                    fail(formatNumber(value) + " is neither a count nor the index of a vertex");
                return static_cast<std::uint32_t>(value);
            }

            Eigen::Vector3d point()
            {
                return Eigen::Vector3d{number(), number(), number()};
            }

            Eigen::Isometry3d pose()
            {
                const Eigen::Translation3d shift(point());
                const Eigen::Vector4d xyzw{number(), number(), number(), number()};
                if (xyzw.isZero())
                    fail("the quaternion is zero");
                return shift * Eigen::Quaterniond(xyzw.normalized());
            }

            Solid mesh()
            {
                const std::uint32_t vertices = count(), triangles = count();
                Mesh mesh;
                while (mesh.vertices.size() < vertices)
                    mesh.vertices.push_back(point());
                while (mesh.triangles.size() < triangles)
                    mesh.triangles.push_back({count(vertices), count(vertices), count(vertices)});
                if (mesh.triangles.empty())
                    fail("the mesh has no triangles");
                return Solid::mesh(std::move(mesh));
            }

            PlacedSolid shape()
            {
                const std::string kind = word();
                if (kind == "box")
                    return {Solid::box(Eigen::Vector3d{length(), length(), length()})};
                if (kind == "sphere")
                    return {Solid::sphere(length())};
                if (kind == "mesh")
                    return {mesh()};
                if (kind == "cone")
                    warnings_.emplace_back(FileError(file_, line(), "a cone is read as a cylinder").what());
                if (kind == "cone" || kind == "cylinder")
                {
                    const double radius = length();
                    return {Solid::cylinder(radius, length())};
                }
                if (kind != "plane")
                    fail("unknown shape " + quote(kind) +
                         suggest(kind, {"box", "sphere", "cylinder", "cone", "plane", "mesh"}));
                const std::optional<PlacedSolid> plate = plateOf({number(), number(), number(), number()});
                if (!plate)
                    fail("the plane has no normal");
                return *plate;
            }

            /** In the older format, the line after an object's name has just the count of its shapes. */
            bool hasPoseNext()
            {
                const std::size_t before = at_;
                word();
                const bool more = !restOfLine().empty();
                at_ = before;
                return more;
            }

            CollisionObject readObject()
            {
                CollisionObject object{restOfLine()};
                const bool hasPose = hasPoseNext();
                object.pose = hasPose ? pose() : object.pose;
                for (std::uint32_t left = count(); left > 0; --left)
                {
                    PlacedSolid &placed = object.shapes.emplace_back(shape());
                    placed.pose = pose() * placed.pose;
                    for (int channel = 0; channel < 4; ++channel)  // of its colour
                        number();
                }
                for (std::uint32_t left = hasPose ? count() : 0; left > 0; --left)
                {
                    const std::string name = word();
                    object.subframes[name] = pose();
                }
                return object;
            }

            std::filesystem::path file_;
            std::string text_;
            std::size_t at_{0};
            std::vector<std::string> &warnings_;
        };
    }  // namespace

    std::vector<CollisionObject> readSceneText(const std::filesystem::path &file, std::vector<std::string> &warnings)
    {
        return SceneTextReader(file, warnings).read();
    }
}  // namespace ompl_tamp::detail
