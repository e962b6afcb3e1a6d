#include <cstdio>
#include <vector>

#include "check.h"

namespace {

struct Case {
    std::string file;
    const char* name;
    void (*body)();
};

std::vector<Case>& cases() {
    static std::vector<Case> all;
    return all;
}

std::string currentInput;

}  // namespace

bool check::add(const char* file, const char* name, void (*body)()) {
    cases().push_back({file, name, body});
    return true;
}

void check::on(const std::string& input) {
    currentInput = input;
}

int main(int argc, char** argv) {
    const std::string file = std::string(argc > 1 ? argv[1] : "") + ".cpp";
    int ran = 0, failed = 0;
    for (const Case& test : cases()) {
        if (test.file.find(file) == std::string::npos) continue;
        ++ran;
        currentInput.clear();
        try {
            test.body();
        } catch (const std::exception& error) {
            ++failed;
            std::printf("FAILED %s [%s]: %s\n", test.name, currentInput.c_str(), error.what());
        }
    }
    std::printf("%d of %d passed with the %s kernels\n", ran - failed, ran,
                pyclust::instructionSet());
    return ran == 0 || failed > 0;
}
