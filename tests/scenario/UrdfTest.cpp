#include <tests/support/Support.h>

#include <ompl_tamp/collision/CollisionScene.h>
#include <ompl_tamp/scenario/Urdf.h>
#include <ompl_tamp/scenario/detail/MeshFile.h>

#include <fstream>

using namespace ompl_tamp;
using testing::HasSubstr;

namespace
{
    std::string armUrdf(const std::string &from = "", const std::string &to = "")
    {
        std::ifstream file(test::sourcePath("tests/fuzz/urdf/arm.urdf"));
        std::string text(std::istreambuf_iterator<char>(file), {});
        return text.replace(text.find(from), from.size(), to);
    }

    Eigen::Isometry3d handOf(const KinematicTree &tree, const std::vector<double> &values)
    {
        return tree.linkPoses(values.data()).back();
    }

    constexpr const char *TRIANGLE_STL = "solid t\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex "
                                         "0 2 0\nendloop\nendfacet\nendsolid t\n";
}  // namespace

TEST(Urdf, JointsOfEveryKindMatchTheClosedForm)
{
    const test::Scratch folder;
    const auto file = folder.write("arm.urdf", armUrdf());
    const KinematicTreePtr arm = loadUrdf(file);
    ASSERT_EQ(arm->variables().size(), 2U);
    EXPECT_NEAR(arm->change(0, 3., -3.), 2. * M_PI - 6., 1e-12);
    const Eigen::Isometry3d hand = handOf(*arm, {M_PI_2, 0.2});
    EXPECT_TRUE(hand.translation().isApprox(Eigen::Vector3d(0., 0.7, 0.)));
    EXPECT_NEAR(hand.linear()(2, 1), std::sin(2. * 0.2 + 0.1), 1e-12);

    UrdfOptions options;
    options.planarBase = Box2{{0., 0.}, {5., 5.}};
    options.held = {{"b", 0.3}};
    const KinematicTreePtr mobile = loadUrdf(file, options);
    ASSERT_EQ(mobile->variables().size(), 4U);
    EXPECT_TRUE(handOf(*mobile, {1., 2., M_PI_2, M_PI_2}).translation().isApprox(Eigen::Vector3d(0.2, 2., 0.)));
}

TEST(Urdf, SelfCollisionFollowsTheSrdf)
{
    const test::Scratch folder;
    const auto file = folder.write("arm.urdf", armUrdf(R"(lower="0")", R"(lower="-0.5")"));
    const std::vector<double> folded{0., -0.5};
    UrdfOptions options;
    options.srdf = folder.write("arm.srdf", R"(<robot><disable_collisions link1="hand" link2="upper"/></robot>)");
    EXPECT_EQ(CollisionScene(loadUrdf(file, options)).findContact(folded.data()), "link 'base' touches link 'hand'");
    folder.write(
        "arm.srdf",
        R"(<robot><disable_default_collisions link="hand"/><disable_collisions link1="foot" link2="base"/></robot>)");
    std::vector<std::string> warnings;
    EXPECT_TRUE(CollisionScene(loadUrdf(file, options, &warnings)).isFree(folded.data()));
    EXPECT_THAT(warnings, testing::ElementsAre(HasSubstr("arm.srdf:1: the robot has no link 'foot'")));
}

TEST(Urdf, FindsAndScalesAMeshInItsPackage)
{
    const test::Scratch folder;
    std::filesystem::create_directories(folder.path() / "urdf");
    folder.write("package.xml", "<package><name>my_robot</name></package>");
    folder.write("hand.STL", TRIANGLE_STL);
    const auto file = folder.write(
        "urdf/arm.urdf",
        armUrdf(R"(<sphere radius="0.05"/>)", R"(<mesh filename="package://my_robot/hand.STL" scale="0.1 0.2 1"/>)"));
    EXPECT_TRUE(loadUrdf(file)->parts().back().placed.solid.bounds().max().isApprox(Eigen::Vector3d(0.1, 0.4, 0.)));
}

TEST(Urdf, ColladaKeepsItsUnitAndOnlyOmplAppItsUpAxis)
{
    const test::Scratch folder;
    const auto file =
        folder.write("t.dae", R"(<COLLADA version="1.4.1"><asset><unit meter="0.5"/><up_axis>Z_UP</up_axis></asset>
        <library_geometries><geometry id="g"><mesh><source id="p"><float_array id="f" count="9">0 0 0 2 0 0 0 0 6</float_array>
        <technique_common><accessor source="#f" count="3" stride="3"><param name="X" type="float"/><param name="Y" type="float"/>
        <param name="Z" type="float"/></accessor></technique_common></source>
        <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
        <triangles count="1"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2</p></triangles></mesh></geometry>
        </library_geometries><library_visual_scenes><visual_scene id="s"><node id="n"><instance_geometry url="#g"/></node>
        </visual_scene></library_visual_scenes><scene><instance_visual_scene url="#s"/></scene></COLLADA>)");
    EXPECT_TRUE(Solid::mesh(detail::readMesh(file)).bounds().max().isApprox(Eigen::Vector3d(1., 0., 3.)));
    EXPECT_TRUE(Solid::mesh(detail::readMesh(file, detail::MeshConvention::OmplApp))
                    .bounds()
                    .max()
                    .isApprox(Eigen::Vector3d(1., 3., 0.)));
}

TEST(Urdf, ReadsFilesAsPeopleSaveThem)
{
    const test::Scratch folder;
    const std::string clean = armUrdf();
    std::string crlf, utf16 = "\xFF\xFE";
    for (const char c : clean)
    {
        crlf += c == '\n' ? "\r\n" : std::string(1, c);
        utf16 += {c, '\0'};
    }
    const Eigen::Isometry3d expected = handOf(*loadUrdf(folder.write("a.urdf", clean)), {1., 0.2});
    for (const std::string &bytes : {"\xEF\xBB\xBF" + clean, crlf, utf16, armUrdf("<link", "<!-- caf\xE9 --><link")})
        EXPECT_TRUE(handOf(*loadUrdf(folder.write("b.urdf", bytes)), {1., 0.2}).isApprox(expected));
}

TEST(Urdf, NamesTheLineAndTheCauseOfEachFault)
{
    const test::Scratch folder;
    std::string deep;
    for (int i = 0; i < 5000; ++i)
        deep += "<a>";
    const std::vector<std::array<std::string, 3>> faults{
        {"0.5 0.1 0.1", "0,5 0,1 0,1", ":4: 'size' must be 3 numbers, not '0,5 0,1 0,1'; write a decimal point"},
        {"0.5 0.1 0.1", "0.5 -1 0.1", ":4: the size of a box"},
        {"0.5 0.1 0.1", "${length} 1 1", "run xacro"},
        {R"(radius="0.05")", R"(radius="nan")", ":6: 'radius' must be a number"},
        {R"(<sphere radius="0.05"/>)", R"(<mesh filename="gone.stl"/>)", ":6: cannot use the mesh"},
        {R"(<sphere radius="0.05"/>)", R"(<mesh filename="a.urdf"/>)", "cannot read it as a mesh"},
        {R"(<sphere radius="0.05"/>)", R"(<mesh filename="package://no_such_package/a.stl"/>)",
         ":6: cannot find the package"},
        {R"(<child link="upper"/>)", R"(<child link="uper"/>)", ":7: there is no link 'uper'; did you mean 'upper'"},
        {R"(<child link="hand"/>)", R"(<child link="fore"/>)", ":9: link 'fore' already has a parent"},
        {R"(<parent link="base"/>)", R"(<parent link="hand"/>)", "loop"},
        {R"(<link name="fore"/>)", R"(<link name="fore"/><link name="loose"/>)", ":5: no joints connect link 'loose'"},
        {R"(<link name="fore"/>)", R"(<link name="base"/>)", ":5: there is already a link"},
        {R"(mimic joint="b")", R"(mimic joint="c")", ":9: "},
        {"0 0 1", "0 0 0", ":7: the axis"},
        {R"(<link name="fore"/>)", R"(<link name="fore"><colision><geometry/></colision></link>)",
         ":5: unknown name 'colision'"},
        {"</robot>", "", "a.urdf:"},
        {"</robot>", deep, "nested deeper"}};
    for (const auto &fault : faults)
        EXPECT_THAT(test::errorOf([&] { loadUrdf(folder.write("a.urdf", armUrdf(fault[0], fault[1]))); }),
                    HasSubstr(fault[2]));
}
