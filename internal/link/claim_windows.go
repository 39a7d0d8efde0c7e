package link

// claim has nothing to do: Windows opens a port for one program at a time.
func claim(string) (release func(), err error) { return func() {}, nil }
