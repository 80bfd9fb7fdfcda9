\\ Leaves a loop of 300-limb products 4,000 times, by the longjmp of PARI/GP's own handler for alarms.
install("ualarm", "vLL");
pages() = eval(strsplit(readstr("/proc/self/statm")[1], " ")[1]);
a = 3^12100; b = 5^8260; expected = a * b; before = pages();
{
  for(i = 1, 4000,
    iferr(ualarm(100 + i % 200, 0); while(1, a * b), e, , errname(e) == "e_ALARM");
    if(a * b != expected, quit(1)));
}
print(if(pages() < before + 500, "survived", "leaked"));
