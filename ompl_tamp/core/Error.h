#pragma once

#include <filesystem>
#include <stdexcept>
#include <string>

namespace ompl_tamp
{
    /** \brief Base of the errors that this library throws. An argument out of range is a std::invalid_argument. */
    class Error : public std::runtime_error
    {
    public:
        using std::runtime_error::runtime_error;
    };

    /** \brief A file that cannot be used. what() reads `file:line: cause`; a \e line of 0 is left out. */
    class FileError : public Error
    {
    public:
        /** \brief \e line counts from 1, and is left out of the message if it is 0. */
        FileError(const std::filesystem::path &file, int line, const std::string &cause)
          : Error(file.string() + (line > 0 ? ":" + std::to_string(line) : "") + ": " + cause)
        {
        }
    };
}  // namespace ompl_tamp
