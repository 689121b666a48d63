// A program with a global locale that writes 1234.5 as 1.234,5.

#include <mlcontrol/application.h>

#include <iostream>
#include <locale>
#include <sstream>

namespace
{
  struct Continental : std::numpunct<char>
  {
    char do_decimal_point() const override { return ','; }
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\3"; }
  };

  class Localized : public mlcontrol::Application<2>
  {
    void postprocess(const mlcontrol::Solution<2> & /*solution*/) override
    {
      std::ostringstream text;
      text << 1234.5;
      std::cout << "In the hook: " << text.str() << '\n';
    }
  };
} // namespace

int main(int argc, char **argv)
{
  std::locale::global(std::locale(std::locale::classic(), new Continental));
  return mlcontrol::main<Localized>(argc, argv);
}
