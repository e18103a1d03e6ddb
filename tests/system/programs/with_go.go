// with_go NAME: prints the name's IPv4 addresses as Go's resolver finds them, or fails.
package main

import (
	"context"
	"fmt"
	"net"
	"os"
)

func main() {
	addresses, err := net.DefaultResolver.LookupIP(context.Background(), "ip4", os.Args[1])
	if err != nil {
		os.Exit(1)
	}
	for _, address := range addresses {
		fmt.Println(address)
	}
}
