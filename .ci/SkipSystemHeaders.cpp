// A plugin for clang-tidy's --load. Its checks otherwise walk through all of OMPL, Boost, Eigen and GoogleTest in every
// unit, and what they find there is then thrown away.

#include <clang/AST/ASTConsumer.h>
#include <clang/AST/ASTContext.h>
#include <clang/Frontend/FrontendPluginRegistry.h>

namespace
{
    class OwnDeclarations : public clang::ASTConsumer
    {
    public:
        void HandleTranslationUnit(clang::ASTContext &context) override
        {
            std::vector<clang::Decl *> own;
            for (clang::Decl *declaration : context.getTranslationUnitDecl()->decls())
                if (!context.getSourceManager().isInSystemHeader(declaration->getLocation()))
                    own.push_back(declaration);
            context.setTraversalScope(own);
        }
    };

    class SkipSystemHeaders : public clang::PluginASTAction
    {
    public:
        std::unique_ptr<clang::ASTConsumer> CreateASTConsumer(clang::CompilerInstance &, llvm::StringRef) override
        {
            return std::make_unique<OwnDeclarations>();
        }

        bool ParseArgs(const clang::CompilerInstance &, const std::vector<std::string> &) override
        {
            return true;
        }

        ActionType getActionType() override
        {
            return AddBeforeMainAction;
        }
    };

    const clang::FrontendPluginRegistry::Add<SkipSystemHeaders> REGISTRATION("skip-system-headers",
                                                                             "Checks only the project's own code");
}  // namespace
