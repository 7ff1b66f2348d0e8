#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/core/detail/OutputFile.h>
#include <tests/support/Support.h>

#include <sys/resource.h>

#include <csignal>

namespace ompl_tamp::test
{
    using namespace std::string_literals;
    using testing::HasSubstr;

    TEST(InputFile, EveryEncodingGivesTheSameText)
    {
        for (const std::string &bytes : {"a\n\xc3\xa9"s,
                                         "\xef\xbb\xbf"
                                         "a\r\n\xc3\xa9"s,
                                         "a\r\xe9"s,
                                         "\xff\xfe"
                                         "a\0\r\0\n\0\xe9\0"s,
                                         "\xfe\xff\0a\0\n\0\xe9"s, "a\0\n\0\xe9\0"s})
            EXPECT_EQ(detail::decodeText(bytes, "f"), "a\n\xc3\xa9");
    }

    TEST(InputFile, ALineInLatin1LeavesTheOthersInUtf8)
    {
        EXPECT_EQ(detail::decodeText("# \xe9\n\xc3\xa9\r\n\r\x1a", "f"), "# \xc3\xa9\n\xc3\xa9\n\n");
    }

    TEST(InputFile, DecodesAcrossItsBlocksAndCanBeStopped)
    {
        for (std::size_t size = detail::MEGABYTE - 3; size <= detail::MEGABYTE; ++size)
            EXPECT_EQ(detail::decodeText(std::string(size, 'a') + "\r\n\xc3\xa9", "f").substr(size - 1), "a\n\xc3\xa9");
        EXPECT_EQ(detail::decodeText("\xff\xfe\x3d\xd8\x00\xde"s, "f"), "\xf0\x9f\x98\x80");
        EXPECT_THAT(errorOf([] { detail::decodeText("\xff\xfe\n\0\x3d\xd8"s, "f"); }),
                    HasSubstr("f:2: is not valid UTF-16"));

        const StopCondition always = [] { return true; };
        const std::string large(3 * detail::MEGABYTE, 'a');
        EXPECT_THROW(detail::readBytes("/dev/zero", large.size(), always), Stopped);
        EXPECT_THROW(detail::decodeText(large, "f", always), Stopped);
        EXPECT_THROW(detail::decodeText("\xff\xfe" + large, "f", always), Stopped);
    }

    TEST(InputFile, NamesWhatItCannotRead)
    {
        const Scratch scratch;
        EXPECT_THAT(errorOf([&] { detail::readText(scratch.path() / "gone"); }), HasSubstr("gone: cannot read"));
        EXPECT_THAT(errorOf([&] { detail::readText(scratch.path()); }), HasSubstr("directory"));
        EXPECT_THAT(errorOf([&] { detail::readText(scratch.write("f", "ab\nc\0"s)); }), HasSubstr("f:2: holds a NUL"));
        EXPECT_THAT(errorOf([] { detail::readBytes("/dev/zero", detail::MEGABYTE); }), HasSubstr("limit of 1 MB"));
    }

    TEST(OutputFile, ReplacesThroughALinkAndLeavesNothingElse)
    {
        const Scratch scratch;
        scratch.write("real", "old");
        std::filesystem::create_symlink("real", scratch.path() / "link");
        detail::checkWritable(scratch.path() / "link");
        EXPECT_EQ(scratch.read("real"), "old");
        detail::writeFile(scratch.path() / "link", "new");
        EXPECT_EQ(scratch.read("real"), "new");
        EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch.path()), {}), 2);
    }

    TEST(OutputFile, TheOldFileSurvivesAFailedWrite)
    {
        const Scratch scratch;
        const auto file = scratch.write("f", "old");
        rlimit before{};
        getrlimit(RLIMIT_FSIZE, &before);
        const rlimit small{100, before.rlim_max};
        std::signal(SIGXFSZ, SIG_IGN);
        setrlimit(RLIMIT_FSIZE, &small);
        const std::string early = errorOf([&] { detail::checkWritable(file); });
        const std::string late = errorOf([&] { detail::writeFile(file, std::string(1000, 'x')); });
        setrlimit(RLIMIT_FSIZE, &before);
        EXPECT_THAT(early, HasSubstr("f: cannot write"));
        EXPECT_THAT(late, HasSubstr("f: cannot write"));
        EXPECT_EQ(scratch.read("f"), "old");
        EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch.path()), {}), 1);
    }

    TEST(OutputFile, RefusesFoldersAndFullDevices)
    {
        const Scratch scratch;
        EXPECT_THAT(errorOf([&] { detail::checkWritable(scratch.path()); }), HasSubstr("directory"));
        EXPECT_THAT(errorOf([&] { detail::checkWritable(scratch.path() / "a/b"); }), HasSubstr("No such"));
        EXPECT_THAT(errorOf([] { detail::writeFile("/dev/full", "x"); }), HasSubstr("No space"));
    }
}  // namespace ompl_tamp::test
