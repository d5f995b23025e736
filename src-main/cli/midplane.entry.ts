// The program is a chunk of its own, because the code cache holds chunks and not entries.
void import('./program').then(({ runProgram }) => runProgram());
