#include <tests/support/Support.h>

#include <ompl_tamp/scenario/spatial/CloudFile.h>

#include <cstring>

namespace ompl_tamp::test
{
    namespace
    {
        template <typename Number>
        std::string packed(std::initializer_list<double> values, bool bigEndian = false)
        {
            std::string bytes;
            for (const double value : values)
            {
                const auto number = static_cast<Number>(value);
                std::string one(sizeof number, '\0');
                std::memcpy(one.data(), &number, sizeof number);
                bytes += bigEndian ? std::string(one.rbegin(), one.rend()) : one;
            }
            return bytes;
        }

        std::string npyHeader(const std::string &type, const std::string &order, const std::string &shape)
        {
            const std::string text =
                "{'descr': '" + type + "', 'fortran_order': " + order + ", 'shape': (" + shape + "), }\n";
            return std::string("\x93NUMPY\x01\x00", 8) + packed<std::uint16_t>({static_cast<double>(text.size())}) +
                   text;
        }

        /** Each has the points (1, 2, 3) and (4, 5, -0.5), and one that was not seen. */
        std::vector<std::pair<std::string, std::string>> soundClouds()
        {
            const std::string ply = " 1.0\ncomment by a camera\nelement vertex 3\nproperty float x\nproperty float "
                                    "y\nproperty float z\n",
                              pcd = "# .PCD v0.7\nVERSION 0.7\nFIELDS rgb x y z\nSIZE 4 4 4 4\nTYPE U F F F\nCOUNT 1 1 "
                                    "1 1\nWIDTH 3\nHEIGHT 1\nPOINTS 3\nDATA ";
            const std::initializer_list<double> rows{1., 2., 3., NAN, NAN, NAN, 4., 5., -0.5};
            return {
                {"text.ply", "ply\nformat ascii" + ply +
                                 "property uchar red\nelement face 1\nproperty list uchar int "
                                 "vertex_indices\nend_header\n1 2 3 9\nnan nan nan 9\n4 5 -5e-1 9\n3 0 1 2\n"},
                {"windows.PLY",
                 "\xEF\xBB\xBFply\r\nformat ascii" + ply + "end_header\r\n1 2 3 \r\n-nan 0 0\r\n4\t5 -0.5\r\n\r\n"},
                {"little.ply", "ply\nformat binary_little_endian" + ply + "end_header\n" + packed<float>(rows)},
                {"big.ply", "ply\nformat binary_big_endian" + ply + "end_header\n" + packed<float>(rows, true)},
                {"text.pcd", pcd + "ascii\n7 1 2 3\n7 nan nan nan\n7 4 5 -0.5"},
                {"binary.pcd", pcd + "binary\n" + packed<float>({7., 1., 2., 3., 7., NAN, NAN, NAN, 7., 4., 5., -0.5})},
                {"rows.npy", npyHeader("<f8", "False", "3, 3") + packed<double>(rows)},
                {"image.npy", npyHeader("<f4", "False", "1, 3, 3") + packed<float>(rows)},
                {"columns.npy",
                 npyHeader("<f4", "True", "3, 3") + packed<float>({1., NAN, 4., 2., NAN, 5., 3., NAN, -0.5})}};
        }
    }  // namespace

    TEST(CloudFile, EachFormatGivesTheSamePoints)
    {
        const Scratch scratch;
        for (const auto &[name, bytes] : soundClouds())
            EXPECT_EQ(detail::loadPoints(scratch.write(name, bytes)),
                      (std::vector<Eigen::Vector3d>{{1., 2., 3.}, {4., 5., -0.5}}))
                << name;
    }

    TEST(CloudFile, OneThatIsCutShortIsRefusedByName)
    {
        const Scratch scratch;
        for (const auto &[name, bytes] : soundClouds())
            for (std::size_t size = 0; size + 16 < bytes.size(); ++size)
            {
                const std::filesystem::path file = scratch.write(name, bytes.substr(0, size));
                EXPECT_THAT(errorOf([&] { detail::loadPoints(file); }), testing::HasSubstr(name)) << size;
            }
    }

    TEST(CloudFile, AFaultIsNamedWithItsLine)
    {
        const Scratch scratch;
        const std::string header = "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nPOINTS 1\nDATA ";
        for (const auto &[name, bytes, cause] : std::vector<std::array<std::string, 3>>{
                 {"a.pcd", header + "ascii\n1 2,5 3\n", "a.pcd:6: '2,5' is not a number"},
                 {"a.pcd", header + "ascii\n1 2\n", "a.pcd:6: a point needs 3 values"},
                 {"a.pcd", header + "ascii\n1 2 3\n4 5 6\n", "more points than the 1"},
                 {"a.pcd", header + "binary_compressed\n", "a.pcd:5: 'DATA' of 'binary_compressed' is not read"},
                 {"a.npy", npyHeader("<i4", "False", "1, 3") + packed<int>({1., 2., 3.}), "float32 or float64"},
                 {"a.npy", npyHeader("<f4", "False", "1, 4") + packed<float>({1., 2., 3., 4.}), "must be 3"},
                 {"a.xyz", "1 2 3\n", "must be a .ply, .pcd or .npy"}})
        {
            const std::filesystem::path file = scratch.write(name, bytes);
            EXPECT_THAT(errorOf([&] { detail::loadPoints(file); }), testing::HasSubstr(cause));
        }
    }
}  // namespace ompl_tamp::test
