# Joins the report's sources in the folder PAGE into one HTML page, and writes it to OUTPUT as a C++ string.
# The scripts are ES modules for the linters' sake. Here they share one scope, with main.js last.
file(GLOB modules ${PAGE}/*.js)
list(REMOVE_ITEM modules ${PAGE}/main.js)
set(SCRIPT "")
foreach(module IN LISTS modules ITEMS ${PAGE}/main.js)
    file(READ ${module} source)
    string(REGEX REPLACE "\nimport [^\n]*" "" source "\n${source}")
    string(REPLACE "\nexport " "\n" source "${source}")
    string(APPEND SCRIPT "${source}")
endforeach()
file(READ ${PAGE}/style.css STYLE)
file(READ ${PAGE}/index.html page)
string(CONFIGURE "${page}" page @ONLY)
file(WRITE ${OUTPUT} "namespace ompl_tamp::detail\n{\n    const char *reportPage()\n    {\n"
                     "        return R\"page(${page})page\";\n    }\n}\n")
