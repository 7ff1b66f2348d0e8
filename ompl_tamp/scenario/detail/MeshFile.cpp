#include <ompl_tamp/scenario/detail/MeshFile.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/core/detail/Text.h>

#include <assimp/config.h>
#include <assimp/postprocess.h>
#include <assimp/scene.h>
#include <assimp/Importer.hpp>

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr std::size_t MAX_MESH_ELEMENTS = 5'000'000;

        void appendInstance(const aiMesh &source, const aiMatrix4x4 &transform, Mesh &mesh,
                            const std::filesystem::path &file)
        {
            if (std::max(mesh.vertices.size() + source.mNumVertices, mesh.triangles.size() + source.mNumFaces) >
                MAX_MESH_ELEMENTS)
                throw FileError(file, 0, "the mesh has more than the limit of 5000000 vertices or triangles");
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
        // Assimp opens the file itself, but neither limits its size nor says why it cannot be opened.
        const std::string bytes = readBytes(file, 256 * MEGABYTE);
        if (bytes.empty())
            throw FileError(file, 0, "the mesh file is empty");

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
        const bool marked = hasByteOrderMark(bytes) && lowerCase(file.extension().string()) == ".obj";
        const std::string text = marked ? decodeText(bytes, file) : "";
        const aiScene *scene = marked ? importer.ReadFileFromMemory(text.data(), text.size(), steps, "obj")
                                      : importer.ReadFile(file.string(), steps);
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
