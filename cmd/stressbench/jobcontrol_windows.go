package main

func ignoreJobControl() {}
