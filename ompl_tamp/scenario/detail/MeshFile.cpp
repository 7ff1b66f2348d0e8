#include <ompl_tamp/scenario/detail/MeshFile.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/MeshDeadline.h>

#include <assimp/config.h>
#include <assimp/postprocess.h>
#include <assimp/scene.h>
#include <assimp/Importer.hpp>

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr std::size_t MAX_MESH_ELEMENTS = 5'000'000;

        constexpr const char *TOO_MANY_ELEMENTS = "the mesh has more than the limit of 5000000 vertices or triangles";

        /** The larger of the counts of vertices and faces that a file states or lists. Assimp makes room for all of
            them before it reads any, and needs hundreds of bytes for each. */
        double countElements(std::string_view bytes, const std::string &extension)
        {
            constexpr double stlHeader = 84., stlTriangle = 50.;
            if (extension == ".stl")  // as text, it has fewer
                return bytes.substr(0, 5) == "solid" ? 0.
                                                     : (static_cast<double>(bytes.size()) - stlHeader) / stlTriangle;
            double vertices = 0., faces = 0.;
            for (std::size_t begin = 0, end = 0; begin < bytes.size(); begin = end + 1)
            {
                end = std::min(bytes.find('\n', begin), bytes.size());
                const std::string_view line = trim(bytes.substr(begin, end - begin)),
                                       first = line.substr(0, line.find_first_of(" \t"));
                if (extension == ".obj")
                {
                    vertices += first == "v" ? 1. : 0.;
                    faces += first == "f" ? 1. : 0.;
                }
                else if (extension == ".ply" && first == "element")
                    faces = std::max(faces, parseNumber(line.substr(line.find_last_of(" \t") + 1)).value_or(0.));
                else if (extension == ".off" && parseNumber(first))
                    return *parseNumber(first);
                else if ((extension != ".ply" && extension != ".off") || first == "end_header")
                    break;
            }
            return std::max(vertices, faces);
        }

        void appendInstance(const aiMesh &source, const aiMatrix4x4 &transform, Mesh &mesh,
                            const std::filesystem::path &file)
        {
            if (std::max(mesh.vertices.size() + source.mNumVertices, mesh.triangles.size() + source.mNumFaces) >
                MAX_MESH_ELEMENTS)
                throw FileError(file, 0, TOO_MANY_ELEMENTS);
            const auto first = static_cast<std::uint32_t>(mesh.vertices.size());
            for (unsigned i = 0; i < source.mNumVertices; ++i)
            {
                const aiVector3D vertex = transform * source.mVertices[i];
                if (!mesh.vertices.emplace_back(vertex.x, vertex.y, vertex.z).allFinite())
                    throw FileError(file, 0, "the mesh has a vertex that is not finite");
            }
            for (unsigned i = 0; i < source.mNumFaces; ++i)
                if (const aiFace &face = source.mFaces[i]; face.mNumIndices == 3)
                    mesh.triangles.push_back(
                        {first + face.mIndices[0], first + face.mIndices[1], first + face.mIndices[2]});
        }
    }  // namespace

    Mesh readMesh(const std::filesystem::path &file, MeshConvention convention)
    {
        MeshDeadline::poll();
        // Assimp opens the file itself, but neither limits its size nor says why it cannot be opened.
        const std::string bytes = readBytes(file, 256 * MEGABYTE);
        if (bytes.empty())
            throw FileError(file, 0, "the mesh file is empty");
        const std::string extension = lowerCase(file.extension().string());
        if (countElements(bytes, extension) > MAX_MESH_ELEMENTS)
            throw FileError(file, 0, TOO_MANY_ELEMENTS);

        Assimp::Importer importer;
        unsigned steps = aiProcess_Triangulate | aiProcess_JoinIdenticalVertices | aiProcess_SortByPType |
                         aiProcess_ValidateDataStructure;
        if (convention == MeshConvention::OmplApp)
            steps |= aiProcess_GenNormals | aiProcess_OptimizeGraph;
        else
        {
            importer.SetPropertyBool(AI_CONFIG_IMPORT_COLLADA_IGNORE_UP_DIRECTION, true);
            importer.SetPropertyInteger(AI_CONFIG_PP_RVC_FLAGS, aiComponent_NORMALS | aiComponent_COLORS |
                                                                    aiComponent_TEXCOORDS |
                                                                    aiComponent_TANGENTS_AND_BITANGENTS);
            steps |= aiProcess_RemoveComponent;
        }
        // Behind a byte-order mark, it would skip an OBJ file's first line and so number the vertices wrongly.
        const bool marked = hasByteOrderMark(bytes) && extension == ".obj";
        const std::string text = marked ? decodeText(bytes, file) : "";
        const aiScene *scene = marked ? importer.ReadFileFromMemory(text.data(), text.size(), steps, "obj")
                                      : importer.ReadFile(file.string(), steps);
        if (scene == nullptr && importer.GetErrorString() == std::string(std::bad_alloc().what()))
            throw FileError(file, 0,
                            "the mesh is too large for the memory; the limit is 5000000 vertices or triangles");
        if (scene == nullptr || scene->mRootNode == nullptr)
            throw FileError(file, 0, "cannot read it as a mesh: " + printable(importer.GetErrorString()));

        Mesh mesh;
        std::vector<std::pair<const aiNode *, aiMatrix4x4>> open{{scene->mRootNode, {}}};
        while (!open.empty())
        {
            const aiNode &node = *open.back().first;
            const aiMatrix4x4 transform = open.back().second * node.mTransformation;
            open.pop_back();
            for (unsigned i = 0; i < node.mNumMeshes; ++i)
                appendInstance(*scene->mMeshes[node.mMeshes[i]], transform, mesh, file);
            for (unsigned i = node.mNumChildren; i-- > 0;)
                open.emplace_back(node.mChildren[i], transform);
        }
        if (mesh.triangles.empty())
            throw FileError(file, 0, "the mesh has no triangles");
        return mesh;
    }
}  // namespace ompl_tamp::detail
