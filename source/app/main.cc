#include "app/program.h"

int main(int argc, char **argv)
{
  return mlcontrol::run_plain_program(argc, argv);
}
